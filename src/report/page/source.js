// The source, and the statements that can be chosen in it.

const TOKENS = /(\/\/.*|\/\*.*?\*\/)|(?<![\w$])(?:let|in|if|ifz|ifnull|then|else|assert|alias|return|fail|mkref|mkarray|null|type)(?![\w$])/g;
/** These and the `=> (…)` after them are one statement. */
const SHUFFLES = ["T-Alias", "T-AliasPtr", "T-Same"];
const CHUNK_LINES = 200;
/** A larger source is not coloured, and a longer stretch is marked only at its start. */
const COLOURED_CHARS = 200000;
const MARKED_LINES = 50;

/** @param {Place} a @param {Place} b */
function comparePlaces(a, b) {
  return a[0] - b[0] || a[1] - b[1];
}

/** @param {Stretch} outer @param {Stretch} inner */
function encloses(outer, inner) {
  return comparePlaces(outer.start, inner.start) <= 0 && comparePlaces(inner.end, outer.end) <= 0;
}

/** @param {string} text @returns {(Node | string)[]} */
function coloured(text) {
  if (data.source.length > COLOURED_CHARS) return [text];
  const parts = [];
  let done = 0;
  for (const token of text.matchAll(TOKENS)) {
    parts.push(text.slice(done, token.index), span(token[1] ? "faint" : "keyword", token[0]));
    done = token.index + token[0].length;
  }
  return [...parts, text.slice(done)];
}

/**
 * The steps of each statement: its own, and those for its operands, which come just before it.
 * @param {number[][]} blocks
 */
function statementsOf(blocks) {
  /** @type {number[][]} */
  const statements = [];
  for (const block of blocks) {
    /** @type {number[] | undefined} */
    let current;
    for (const index of block.toReversed()) {
      if (steps[index].rule === "T-Arm") continue;
      const last = current && steps[current[0]];
      const isShuffle = last?.rule === "T-Sub" && current?.length === 1 && SHUFFLES.includes(steps[index].rule);
      if (last && (isShuffle || encloses(last, steps[index]))) current?.push(index);
      else statements.push((current = [index]));
    }
  }
  return statements.map((statement) => statement.reverse()).sort((a, b) => a[0] - b[0]);
}

/** The text of consecutive steps. @param {number[]} statement @returns {Stretch} */
function extent(statement) {
  const starts = statement.map((index) => steps[index].start);
  return { start: starts.reduce((a, b) => (comparePlaces(a, b) <= 0 ? a : b)), end: steps[statement[statement.length - 1]].end };
}

class SourceView {
  /** @param {number[][]} statements @param {(statement: number[]) => void} choose */
  constructor(statements, choose) {
    this.element = byId("source");
    this.statements = statements;
    this.text = data.source.replace(/\n$/, "").split("\n");
    this.lines = this.text.map((text, index) => html("div", { class: "line", "data-line": index + 1 }, coloured(text)));
    /** The indices of the lines that have a mark. @type {number[]} */
    this.marked = [];
    /** The step that the keys move from. */
    this.step = 0;
    this.element.style.setProperty("--gutter", `${String(this.lines.length).length}ch`);
    for (let first = 0; first < this.lines.length; first += CHUNK_LINES) {
      const lines = this.lines.slice(first, first + CHUNK_LINES);
      this.element.append(html("div", { class: "chunk", style: `contain-intrinsic-height: auto ${20 * lines.length}px` }, lines));
    }
    if (statements.length === 0) return;
    this.element.addEventListener("click", (event) => {
      const place = this.clicked(event);
      const statement = place && this.nearest(place);
      if (statement) choose(statement);
    });
    /** @param {number} by */
    const move = (by) => () => {
      const now = statements.findLastIndex((statement) => statement[0] <= this.step);
      choose(statements[clamp(now + by, statements.length)]);
    };
    onKeys(this.element, { ArrowDown: move(1), ArrowUp: move(-1), Home: move(-Infinity), End: move(Infinity) });
  }

  /** Nothing if the click ends a selection of text. @param {MouseEvent} event @returns {Place | undefined} */
  clicked(event) {
    const line = event.target instanceof Element ? event.target.closest(".line") : null;
    const selection = getSelection();
    if (!line || (selection && !selection.isCollapsed)) return undefined;
    const before = new Range();
    before.setStart(line, 0);
    if (selection?.focusNode && line.contains(selection.focusNode)) before.setEnd(selection.focusNode, selection.focusOffset);
    return [Number(line.getAttribute("data-line")), [...before.toString()].length + 1];
  }

  /** The innermost statement at a place, or else the next one on its line, or else the last. @param {Place} place */
  nearest(place) {
    /** @param {number[]} statement */
    const whole = (statement) => steps[statement[statement.length - 1]];
    const here = this.statements.filter((each) => extent(each).start[0] <= place[0] && place[0] <= whole(each).end[0]);
    // A block's text also covers the gaps between its statements.
    const plain = here.filter((each) => !["T-Seq", "T-Bind", "T-Prog"].includes(whole(each).rule));
    const byEnd = (plain.length > 0 ? plain : here).sort((a, b) => comparePlaces(whole(a).end, whole(b).end));
    return byEnd.find((each) => comparePlaces(place, whole(each).end) <= 0) ?? byEnd.at(-1);
  }

  /** @param {Stretch} stretch @param {boolean} failed */
  mark({ start, end }, failed) {
    for (const index of this.marked.splice(0)) this.paint(index, coloured(this.text[index]));
    for (let line = start[0]; line <= Math.min(end[0], start[0] + MARKED_LINES, this.lines.length); line++) {
      const characters = [...this.text[line - 1]];
      const from = line === start[0] ? start[1] - 1 : 0;
      const to = line === end[0] ? end[1] - 1 : characters.length;
      /** @param {number} first @param {number} [last] */
      const piece = (first, last) => coloured(characters.slice(first, last).join(""));
      this.paint(line - 1, [...piece(0, from), html("mark", { class: failed ? "failed" : "" }, piece(from, to)), ...piece(to)]);
      this.marked.push(line - 1);
    }
    const mark = this.element.querySelector("mark")?.getBoundingClientRect();
    const view = this.element.getBoundingClientRect();
    if (mark && (mark.top < view.top || mark.top + 20 > view.bottom)) this.element.scrollTop += mark.top - view.top - view.height / 3;
  }

  /** @param {number} index @param {(Node | string)[]} parts */
  paint(index, parts) {
    this.lines[index].replaceChildren(filled(html("span"), {}, parts));
  }
}
