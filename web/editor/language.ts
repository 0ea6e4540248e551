import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { sparql } from "@codemirror/legacy-modes/mode/sparql";
import { tags } from "@lezer/highlight";

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.standard(tags.variableName)], class: "syntax-keyword" },
  { tag: tags.local(tags.variableName), class: "syntax-variable" },
  { tag: tags.atom, class: "syntax-iri" },
  { tag: [tags.string, tags.meta], class: "syntax-string" },
  { tag: tags.comment, class: "syntax-comment" },
]);

export const sparqlLanguage = [StreamLanguage.define(sparql), syntaxHighlighting(COLOURS)];
