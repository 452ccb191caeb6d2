// The controls of the run.

class RunView {
  /** @param {(moment: Moment, failed: boolean) => void} follow */
  constructor(follow) {
    const { moments } = data.run;
    const total = moments[moments.length - 1].number;
    this.position = 0;
    this.slider = /** @type {HTMLInputElement} */ (byId("slider"));
    this.number = /** @type {HTMLInputElement} */ (byId("number"));
    this.slider.max = String(moments.length - 1);
    this.number.max = String(total);
    this.number.style.width = `${String(total).length + 5}ch`;
    byId("total").textContent = `of ${total.toLocaleString("en")}`;
    byId("inputs").textContent = data.run.inputs;
    /** @param {number} position */
    this.go = (position) => {
      this.show(clamp(position, moments.length));
      follow(moments[this.position], this.position === moments.length - 1 && data.run.end.status === 1);
    };
    /** @param {number} by */
    const move = (by) => () => this.go(this.position + by);
    /** @param {(moment: Moment, position: number) => boolean} wanted */
    const seek = (wanted) => {
      const found = moments.findIndex(wanted);
      this.go(found < 0 ? Infinity : found);
    };
    const over = () => seek((moment, position) => position > this.position && moment.depth <= moments[this.position].depth);
    const buttons = { first: move(-Infinity), back: move(-1), forward: move(1), over, last: move(Infinity) };
    for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action);
    for (const id of ["run", ...Object.keys(buttons)]) {
      onKeys(byId(id), { ArrowLeft: buttons.back, ArrowRight: buttons.forward, Home: buttons.first, End: buttons.last });
    }
    this.slider.addEventListener("input", () => this.go(this.slider.valueAsNumber));
    this.number.addEventListener("change", () => {
      const wanted = Number(this.number.value);
      const isBack = wanted < moments[this.position].number;
      if (isBack) this.go(moments.findLastIndex((moment) => moment.number <= wanted));
      else seek((moment) => moment.number >= wanted);
    });
    this.show(0);
  }

  /** @param {number} position */
  show(position) {
    const { moments, end } = data.run;
    const moment = moments[position];
    const earlier = moments[Math.max(0, position - 1)];
    const skipped = moment.number - earlier.number - 1;
    const isLast = position === moments.length - 1;
    this.position = position;
    this.slider.value = String(position);
    this.slider.setAttribute("aria-valuetext", `step ${moment.number}`);
    this.number.value = String(moment.number);
    byId("moment").replaceChildren(
      ...(isLast ? [span(`badge status-${end.status}`, end.status === 0 ? `${end.outcome} ${end.summary}` : end.outcome), " "] : []),
      ...(skipped > 0 ? [span("status-3", `${counted(skipped, "step")} left out (see --steps), then `)] : []),
      ...(moment.rule === null ? [span("faint", "before the first step")] : [span("faint", "after "), span("rule", moment.rule), " ", code(moment.change)]),
    );
    const frames = moment.depth + 1 - moment.frames.length;
    const objects = moment.allocated - moment.objects.length;
    const hidden = [...(frames > 0 ? [counted(frames, "outer frame")] : []), ...(objects > 0 ? [counted(objects, "other object")] : [])];
    byId("run").replaceChildren(
      drawGraph(moment, skipped > 0 ? moment : earlier),
      ...(hidden.length > 0 ? [html("p", { class: "faint" }, [`Not drawn: ${hidden.join(" and ")}.`])] : []),
      ...(isLast && end.details ? [message(end)] : []),
    );
  }
}
