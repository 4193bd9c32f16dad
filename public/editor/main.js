// The editor's text field. src/app/files/editor.rs drives it, and scripts/bundle.js joins it with CodeMirror.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { xml } from "@codemirror/lang-xml";
import { bracketMatching, foldGutter, foldKeymap, indentOnInput, StreamLanguage } from "@codemirror/language";
import { dtd } from "@codemirror/legacy-modes/mode/dtd";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, openSearchPanel, search, searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { completion } from "./completion.js";
import { theme } from "./theme.js";

/**
 * @typedef {{ text: string, first_line: number, is_whole: boolean }} FileText
 * @typedef {{ file: string, line: number, column: number, severity: "error" | "warning", message: string }} Diagnostic
 * @typedef {{ from: number, to: number, insert: string }} Edit
 * @typedef {{ label: string, error: number | null, edits: Edit[] }} Fix
 */

export class Field {
  /** @param {EditorView} view @param {string} name @param {number} firstLine */
  constructor(view, name, firstLine) {
    this.view = view;
    this.name = name;
    this.firstLine = firstLine;
  }

  /** @returns {string} */
  text() {
    return this.view.state.doc.toString();
  }

  /** Lines are those of the whole file, and columns count characters. @param {number} line @param {number} column @returns {number} */
  offset(line, column) {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(Math.max(line - this.firstLine + 1, 1), doc.lines));
    return from + [...text].slice(0, Math.max(column - 1, 0)).join("").length;
  }

  /** @param {number} line @param {number} column @param {boolean} takesFocus @returns {void} */
  goTo(line, column, takesFocus) {
    const anchor = this.offset(line, column);
    this.view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    if (takesFocus) this.view.focus();
  }

  /** @param {Diagnostic[]} diagnostics @param {Fix[]} fixes @returns {void} */
  mark(diagnostics, fixes) {
    const { doc } = this.view.state;
    const marks = diagnostics.flatMap(({ file, line, column, severity, message }, index) => {
      if (file !== this.name || line < this.firstLine || line >= this.firstLine + doc.lines) return [];
      const from = this.offset(line, column);
      const word = /^(<\/?)?[^\s<>=]*/.exec(doc.sliceString(from, doc.lineAt(from).to))?.[0] ?? "";
      // A fix counts places in this version of the text.
      const action = (/** @type {Fix} */ { label, edits }) => ({ name: label, apply: () => this.view.state.doc === doc && this.apply(edits) });
      const actions = fixes.filter(({ error }) => error === null || error === index).map(action);
      return [{ from, to: Math.min(from + Math.max(word.length, 1), doc.lineAt(from).to), severity, message, actions }];
    });
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }

  /** @param {Edit[]} changes @returns {void} */
  apply(changes) {
    this.view.dispatch({ changes, selection: { anchor: changes[0]?.from ?? 0 }, scrollIntoView: true, userEvent: "fix" });
    this.view.focus();
  }

  /** @returns {void} */
  search() {
    openSearchPanel(this.view);
  }

  /** @returns {void} */
  destroy() {
    this.view.destroy();
  }
}

// Left to itself, Chromium styles what is typed over a selection, which the content security policy forbids.
const typingOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || data === null || view.state.selection.main.empty || view.state.readOnly) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

/**
 * @param {HTMLElement} host @param {[string, FileText]} file @param {(text: string) => void} onChange
 * @param {import("./completion.js").Complete} complete @returns {Field}
 */
export function open(host, [name, { text, first_line: firstLine, is_whole: isWhole }], onChange, complete) {
  // The content security policy forbids style elements. In a shadow root, CodeMirror uses a style sheet object instead.
  const root = host.shadowRoot ?? host.attachShadow({ mode: "open" });
  const isDtd = /\.(dtd|mod|ent)$/i.test(name);
  const extensions = [
    lineNumbers({ formatNumber: (number) => String(number + firstLine - 1) }),
    foldGutter(),
    history(),
    indentOnInput(),
    bracketMatching(),
    highlightActiveLine(),
    highlightSelectionMatches(),
    search({ top: true }),
    isDtd ? StreamLanguage.define(dtd) : /\.rnc$/i.test(name) ? [] : xml({ autoCloseTags: false }),
    isDtd || /\.(xsd|rng|rnc)$/i.test(name) ? [] : completion(complete),
    keymap.of([...searchKeymap, ...foldKeymap, ...lintKeymap, ...historyKeymap, ...defaultKeymap.filter(({ key }) => key !== "Escape")]),
    placeholder("Type or paste XML, a DTD or an XSD. With a schema, Ctrl+Space lists what may come next."),
    EditorState.readOnly.of(!isWhole),
    EditorView.contentAttributes.of({ "aria-label": "Text of the file", tabindex: "0" }),
    EditorView.updateListener.of((update) => update.docChanged && onChange(update.state.doc.toString())),
    typingOverSelection,
    theme,
  ];
  return new Field(new EditorView({ doc: text, extensions, parent: root, root }), name, firstLine);
}
