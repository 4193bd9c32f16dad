// Offers what the worker says that the schema allows at the cursor.
import { acceptCompletion, autocompletion, snippet, startCompletion } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { Prec } from "@codemirror/state";
import { keymap } from "@codemirror/view";

/**
 * @typedef {{ label: string, detail: string, documentation: string | null, pieces: string[] }} Proposal
 * @typedef {{ replaced: [string, string], is_eager: boolean, proposals: Proposal[] }} Completions
 * @typedef {(before: string, after: string) => Promise<Completions | null>} Complete
 */

/** If a start tag's name begins at `from`. @param {import("@codemirror/view").EditorView} view @param {number} from @param {string} insert @returns {void} */
function renameEndTag(view, from, insert) {
  const name = syntaxTree(view.state).resolveInner(from, 1);
  const end = name.matchContext(["OpenTag"]) && name.name === "TagName" ? name.parent?.parent?.getChild("CloseTag")?.getChild("TagName") : null;
  if (end) view.dispatch({ changes: { from: end.from, to: end.to, insert }, userEvent: "input.complete" });
}

/** @param {Proposal} proposal @param {number} overwritten @returns {import("@codemirror/autocomplete").Completion} */
function option({ label, detail, documentation, pieces }, overwritten) {
  const template = pieces.map((piece) => piece.replace(/[{}]/g, "\\$&")).join("${}");
  return {
    label,
    detail,
    info: documentation ?? undefined,
    apply(view, completion, from, to) {
      if (pieces.length === 1) renameEndTag(view, from, label);
      snippet(template)(view, completion, from, Math.min(to + overwritten, view.state.doc.length));
      // The cursor is now in a value or among children, which can be completed in turn.
      if (pieces.length > 2) startCompletion(view);
    },
  };
}

/** @param {Complete} complete @returns {import("@codemirror/state").Extension} */
export function completion(complete) {
  /** @type {import("@codemirror/autocomplete").CompletionSource} */
  const source = async ({ state, pos, explicit }) => {
    const found = await complete(state.sliceDoc(0, pos), state.sliceDoc(pos));
    if (!found || !(explicit || found.is_eager)) return null;
    const [typed, overwritten] = found.replaced;
    // Among equally good matches, the schema's order decides.
    const options = found.proposals.map((proposal, index) => ({ ...option(proposal, overwritten.length), sortText: String(index).padStart(6, "0") }));
    return { from: pos - typed.length, options };
  };
  return [autocompletion({ override: [source], icons: false, maxRenderedOptions: 300 }), Prec.low(keymap.of([{ key: "Tab", run: acceptCompletion }]))];
}
