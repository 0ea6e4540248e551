import type { NamedNode, Quad, Quad_Object, Quad_Predicate, Quad_Subject } from "@rdfjs/types";
import type { SaxesParser, SaxesTagNS } from "@rubensworks/saxes";
import { type IActiveTag, RdfXmlParser } from "rdfxml-streaming-parser";
import { messageOf } from "../errors.ts";
import { factory } from "../factory.ts";
import { isXmlName } from "../names.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { RDF } from "../vocabularies.ts";
import { escapeXmlText } from "../xml-text.ts";
import { documentFactory, fault, resolveOrThrow } from "./document-factory.ts";
import { documentText } from "./document-text.ts";
import { prepareTag } from "./rdfxml-attributes.ts";
import { XmlEntities } from "./xml-entities.ts";
import { XmlLiteralTags } from "./xml-literal.ts";

export async function* readRdfXml(input: AsyncIterable<Uint8Array>, options: ParseOptions): AsyncIterable<Quad[]> {
  const parser = new StrictRdfXmlParser(options);
  for await (const text of documentText(input, { source: options.source })) yield parser.feed(text);
  yield parser.feed(null);
}

const NOT_WHITE_SPACE = /[^ \t\r\n]/;

/** The library's parser, fed synchronously, and corrected wherever it would lose or change data without an error. */
class StrictRdfXmlParser extends RdfXmlParser {
  private readonly xml = (this as unknown as { saxParser: SaxesParser }).saxParser;
  private readonly entities = new XmlEntities();
  private readonly scopes: IActiveTag[] = [];
  private readonly quads: Quad[] = [];
  private readonly source: string;
  private literal: XmlLiteralTags | undefined;

  constructor({ base, source }: ParseOptions) {
    super({ baseIRI: base, dataFactory: documentFactory(), validateUri: false });
    this.source = source;
    this.xml.on("error", (error) => {
      throw fault(error.message.replace(/^\d+:\d+: /, ""));
    });
    this.xml.on("comment", (comment) => this.literal && super.onText(`<!--${comment}-->`));
    this.xml.on("processinginstruction", ({ target, body }) => {
      if (this.literal) super.onText(`<?${target}${body && ` ${body}`}?>`);
    });
  }

  /** Returns the quads completed so far. Null ends the document, which finds a truncated one. */
  feed(text: string | null): Quad[] {
    // The XML parser forgets its position when it is closed.
    const { line } = this.xml;
    this.entities.countInput(text?.length ?? 0);
    try {
      this.xml.write(text);
    } catch (error) {
      throw new RdfSyntaxError(this.source, Math.max(line, this.xml.line), messageOf(error));
    }
    return this.quads.splice(0);
  }

  override push(quad: Quad): boolean {
    this.quads.push(quad);
    return true;
  }

  override valueToUri(value: string, scope: IActiveTag): NamedNode {
    return factory.namedNode(resolveOrThrow(value, scope.baseIRI));
  }

  override validateNcname(value: string): void {
    if (!isXmlName(value)) throw fault(`"${value}" is not a valid XML name`);
  }

  protected override onDoctype(doctype: string): void {
    this.entities.declare(doctype, this.xml.ENTITIES);
  }

  protected override onTag(tag: SaxesTagNS): void {
    if (this.literal) {
      super.onText(this.literal.start(tag));
      return;
    }
    if (!tag.uri) throw fault(`the element <${tag.name}> has no namespace`);
    // The library ignores the attributes of a root element, so a lone node element gets an rdf:RDF around it.
    if (this.scopes.length === 0 && tag.uri + tag.local !== `${RDF.namespace}RDF`) {
      super.onTag({ ...tag, uri: RDF.namespace, local: "RDF", attributes: {} });
    }
    super.onTag(tag);
  }

  protected override onTagResource(tag: SaxesTagNS, scope: IActiveTag, parent: IActiveTag, isRoot: boolean): void {
    if (parent?.predicate && !parent.childrenCollectionSubject) {
      const hasValue = parent.predicateEmitted || parent.datatype || parent.predicateSubPredicates?.length;
      if (hasValue || NOT_WHITE_SPACE.test(parent.text ?? "")) {
        throw fault(`<${tag.name}> is inside a property element that already has a value`);
      }
    }
    this.scopes.push(scope);
    super.onTagResource(prepareTag(tag, scope, "node"), scope, parent, isRoot);
  }

  protected override onTagProperty(tag: SaxesTagNS, scope: IActiveTag, parent: IActiveTag): void {
    this.scopes.push(scope);
    super.onTagProperty(prepareTag(tag, scope, "property"), scope, parent);
    if (scope.childrenTagsToString) this.literal = new XmlLiteralTags();
  }

  protected override onText(text: string): void {
    const scope = this.scopes.at(-1);
    if (this.literal) super.onText(escapeXmlText(text));
    // Comments and CDATA sections split text, and the library keeps only the last part.
    else if (scope?.predicate && !scope.hadChildren) scope.text = (scope.text ?? "") + text;
    else if (scope && NOT_WHITE_SPACE.test(text)) throw fault(`unexpected text "${text.trim().slice(0, 40)}"`);
  }

  protected override onCloseTag(): void {
    const endTag = this.literal?.end();
    if (endTag) {
      super.onText(endTag);
      return;
    }
    this.literal = undefined;
    super.onCloseTag();
    this.scopes.pop();
  }

  /** rdf:ID reifies only its own element's triple, and an rdf:type attribute always holds an IRI. */
  protected override emitTriple(subject: Quad_Subject, predicate: Quad_Predicate, object: Quad_Object): void {
    const element = this.scopes.slice(-2).find((scope) => scope.predicate === predicate);
    const isTypeAttribute = !element && predicate.value === RDF.type && object.termType === "Literal";
    const value = isTypeAttribute ? factory.namedNode(object.value) : object;
    super.emitTriple(subject, predicate, value, element?.reifiedStatementId);
  }
}
