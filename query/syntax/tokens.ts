// Traqula's tokens, corrected where they refuse what the standard allows.
import { lex } from "@traqula/rules-sparql-1-1";

const COMMENT = String.raw`#[^\r\n]*`;
/** A comment counts as white space, also within a token of several words. */
const BLANK = String.raw`(?:[ \t\r\n]|${COMMENT}[\r\n])`;
/** It needs no digit before its point. */
const DECIMAL = String.raw`\d*\.\d+`;

/** The grammar's rules know each token by its identity, so the patterns are changed in place. */
export function standardTokens(): typeof lex.sparql11LexerBuilder.tokenVocabulary {
  const { terminals, builtIn } = lex;
  const patterns = [
    [terminals.comment, COMMENT],
    [terminals.decimal, DECIMAL],
    [terminals.decimalPositive, String.raw`\+${DECIMAL}`],
    [terminals.decimalNegative, `-${DECIMAL}`],
    [terminals.nil, String.raw`\(${BLANK}*\)`],
    [terminals.anon, String.raw`\[${BLANK}*\]`],
    [builtIn.notexists, `not${BLANK}+exists`],
    [lex.notIn, `not${BLANK}+in`],
    [lex.insertDataClause, `insert${BLANK}+data`],
    [lex.deleteDataClause, `delete${BLANK}+data`],
    [lex.deleteWhereClause, `delete${BLANK}+where`],
  ] as const;
  for (const [token, pattern] of patterns) token.PATTERN = new RegExp(pattern, "i");
  return lex.sparql11LexerBuilder.tokenVocabulary;
}
