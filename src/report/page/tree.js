// The derivation as a tree. Only the rows in view are in the document.

const ROW_HEIGHT = 22;
const DEEPEST_INDENT = 16;

class TreeView {
  /** @param {number[][]} children @param {(step: number) => void} choose */
  constructor(children, choose) {
    this.element = byId("tree");
    this.children = children;
    /** @type {number[]} */
    this.depths = [];
    for (const step of steps) this.depths.push(step.parent === null ? 0 : this.depths[step.parent] + 1);
    /** @type {Set<number>} */
    this.folded = new Set();
    /** The steps that no folded one hides. @type {number[]} */
    this.rows = [];
    this.current = 0;
    this.canvas = html("div", { role: "presentation" });
    this.element.append(this.canvas);
    this.list();
    this.element.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.element);
    this.element.addEventListener("click", ({ target }) => {
      const row = target instanceof Element && target.closest(".node");
      if (!row) return;
      const step = Number(row.getAttribute("data-step"));
      if (target.matches(".fold")) this.fold(step, !this.folded.has(step));
      choose(step);
    });
    /** @param {number} by */
    const move = (by) => () => choose(this.rows[clamp(this.rows.indexOf(this.current) + by, this.rows.length)]);
    const isOpen = () => children[this.current].length > 0 && !this.folded.has(this.current);
    onKeys(this.element, {
      ArrowDown: move(1),
      ArrowUp: move(-1),
      PageDown: move(10),
      PageUp: move(-10),
      Home: move(-Infinity),
      End: move(Infinity),
      ArrowLeft: () => (isOpen() ? this.fold(this.current, true) : choose(steps[this.current].parent ?? this.current)),
      ArrowRight: () => (isOpen() ? move(1)() : this.fold(this.current, false)),
      Enter: () => this.fold(this.current, isOpen()),
    });
  }

  list() {
    let hiddenBelow = Infinity;
    this.rows = [];
    for (const [step, depth] of this.depths.entries()) {
      if (depth > hiddenBelow) continue;
      hiddenBelow = this.folded.has(step) ? depth : Infinity;
      this.rows.push(step);
    }
    this.canvas.style.height = `${this.rows.length * ROW_HEIGHT}px`;
  }

  /** @param {number} step @param {boolean} folded */
  fold(step, folded) {
    if (folded) this.folded.add(step);
    else this.folded.delete(step);
    this.list();
    this.draw();
  }

  /** @param {number} step */
  reveal(step) {
    this.current = step;
    const before = this.folded.size;
    for (let outer = steps[step].parent; outer !== null; outer = steps[outer].parent) this.folded.delete(outer);
    if (this.folded.size < before) this.list();
    const top = this.rows.indexOf(step) * ROW_HEIGHT;
    const { scrollTop, clientHeight } = this.element;
    if (top < scrollTop || top + ROW_HEIGHT > scrollTop + clientHeight) this.element.scrollTop = top - clientHeight / 2;
    this.element.setAttribute("aria-activedescendant", `step-${step}`);
    this.draw();
  }

  draw() {
    const first = Math.max(0, Math.floor(this.element.scrollTop / ROW_HEIGHT) - 10);
    const shown = this.rows.slice(first, first + Math.ceil(this.element.clientHeight / ROW_HEIGHT) + 20);
    this.canvas.replaceChildren(...shown.map((step, offset) => this.row(step, first + offset)));
  }

  /** @param {number} index @param {number} position */
  row(index, position) {
    const step = steps[index];
    const folds = this.children[index].length > 0;
    const proved = step.premises.filter((premise) => premise.holds).length;
    const attributes = {
      id: `step-${index}`,
      class: step.failed ? "node failed" : "node",
      style: `top: ${position * ROW_HEIGHT}px; padding-left: ${14 * Math.min(this.depths[index], DEEPEST_INDENT)}px`,
      role: "treeitem",
      "data-step": index,
      "aria-level": this.depths[index] + 1,
      "aria-selected": index === this.current,
      ...(folds ? { "aria-expanded": !this.folded.has(index) } : {}),
    };
    return html("div", attributes, [
      span("fold", !folds ? "" : this.folded.has(index) ? "▸" : "▾"),
      span("rule", step.failed ? `✗ ${step.rule}` : step.rule),
      span("text", step.text),
      span("proved", proved > 0 ? `✓ ${proved}` : ""),
      span("faint", String(step.start[0])),
    ]);
  }
}
