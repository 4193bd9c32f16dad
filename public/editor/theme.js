// The page's colours, which reach into the shadow root as custom properties.
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: [tags.tagName, tags.keyword, tags.documentMeta], color: "var(--keyword)" },
  { tag: [tags.attributeName, tags.atom, tags.character], color: "var(--attribute)" },
  { tag: [tags.attributeValue, tags.string], color: "var(--string)" },
  { tag: [tags.comment, tags.processingInstruction, tags.angleBracket], color: "var(--muted)" },
]);

// CodeMirror's own underline is an image in a data URL, which the content security policy forbids.
const underline = (/** @type {string} */ kind) => ({
  backgroundImage: "none",
  backgroundColor: `var(--${kind}-wash)`,
  textDecoration: `underline wavy var(--${kind})`,
});

const surface = { backgroundColor: "var(--sheet)", color: "var(--ink)", borderColor: "var(--rule)" };
const control = { ...surface, backgroundImage: "none", borderRadius: "6px", fontSize: "13px" };

const looks = EditorView.theme({
  "&": { height: "100%" },
  "&.cm-focused": { outline: "none" },
  "&.cm-focused .cm-gutters": { boxShadow: "inset 2px 0 var(--accent)" },
  ".cm-scroller": { font: "13px/20px var(--mono)" },
  ".cm-content": { caretColor: "var(--ink)" },
  ".cm-gutters": { ...surface, color: "var(--muted)" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "36px" },
  ".cm-activeLine": { backgroundColor: "color-mix(in srgb, var(--accent) 8%, transparent)" },
  ".cm-placeholder": { color: "var(--muted)" },
  ".cm-foldPlaceholder": surface,
  ".cm-panels": { ...surface, backgroundColor: "var(--page)", zIndex: "1" },
  ".cm-panel.cm-search label": { fontSize: "12px" },
  ".cm-panel.cm-search [name=close]": { color: "var(--ink)", fontSize: "18px" },
  ".cm-button, .cm-button:active, .cm-textfield": control,
  ".cm-searchMatch, .cm-selectionMatch": { backgroundColor: "var(--warning-wash)" },
  ".cm-snippetField": { backgroundColor: "var(--accent-wash)" },
  ".cm-tooltip": { ...surface, borderRadius: "8px", boxShadow: "var(--shadow)", maxWidth: "min(560px, 92vw)" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { font: "13px/22px var(--mono)", maxHeight: "14em", borderRadius: "8px" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "3px 8px" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { backgroundColor: "var(--accent-wash)", color: "var(--ink)" },
  ".cm-completionDetail": { color: "var(--muted)", fontStyle: "normal" },
  ".cm-diagnosticAction": { margin: "4px 6px 0 0", backgroundColor: "var(--accent)", color: "var(--on-accent)", display: "block", textAlign: "left" },
  ".cm-lintRange-error": underline("error"),
  ".cm-lintRange-warning": underline("warning"),
});

export const theme = [syntaxHighlighting(colours), looks];
