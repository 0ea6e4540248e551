// Traqula's grammar alone. Its further checks refuse some valid queries and name no place, so we make our own.
import { sparql11ParserBuilder } from "@traqula/parser-sparql-1-1";
import { AstFactory, completeParseContext, type SparqlQuery } from "@traqula/rules-sparql-1-1";
import { messageOf } from "../../rdf/index.ts";
import { EXCERPT_MARGIN, MisplacedText, spanOf } from "./syntax-error.ts";
import { standardTokens } from "./tokens.ts";

/** Knows where the last node began, which is the nearest place for an error that names none. */
class TrackingFactory extends AstFactory {
  reached = 0;

  override sourceLocation(...elements: Parameters<AstFactory["sourceLocation"]>) {
    const loc = super.sourceLocation(...elements);
    this.reached = Math.max(this.reached, spanOf({ loc }).start);
    return loc;
  }
}

class UnexpectedToken extends MisplacedText {
  constructor({ token }: { token: { image: string; startOffset: number } }) {
    const found = token.image ? JSON.stringify(token.image.slice(0, EXCERPT_MARGIN)) : "end of text";
    super(token.startOffset, `unexpected ${found}`);
  }
}

const parser = sparql11ParserBuilder.build({
  tokenVocabulary: standardTokens(),
  lexerConfig: { positionTracking: "full" },
  errorHandler([first]) {
    throw new UnexpectedToken(first);
  },
});

export function parse(text: string): SparqlQuery {
  const astFactory = new TrackingFactory();
  try {
    return parser.queryOrUpdate(text, completeParseContext({ astFactory, skipValidation: true }));
  } catch (error) {
    throw error instanceof RangeError ? error : placed(error, text, astFactory.reached);
  }
}

function placed(error: unknown, text: string, reached: number): MisplacedText {
  const message = messageOf(error);
  if (error instanceof UnexpectedToken) {
    return error.offset >= 0 ? error : new MisplacedText(text.trimEnd().length, message);
  }
  const character = /^unexpected character: ->(.*)<- at offset: (\d+)/s.exec(message);
  if (character) return new MisplacedText(Number(character[2]), `unexpected ${JSON.stringify(character[1])}`);
  // The grammar looks up the variable of each value in a row, and fails where there is none.
  const hasSurplusValue = error instanceof TypeError && /\bVALUES\b/i.test(text.slice(0, reached));
  return new MisplacedText(reached, hasSurplusValue ? "this row has more values than there are variables" : message);
}
