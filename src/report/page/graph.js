// The stack and the heap as a graph: frames on the left, and each object to the right of what points at it.

const CHAR_WIDTH = 7.9;
const LINE_HEIGHT = 20;
const COLUMN_GAP = 84;
const BOX_GAP = 14;

/** @typedef {{ panel: Panel, x: number, y: number, width: number }} Box */

/** @param {Panel} panel */
function panelWidth(panel) {
  const lengths = panel.rows.map((row) => [...row.name].length + row.value.length + 2);
  return 16 + CHAR_WIDTH * lengths.reduce((a, b) => Math.max(a, b), panel.title.length);
}

/** @param {Panel} panel */
function panelHeight(panel) {
  return LINE_HEIGHT * (1 + panel.rows.length + Number(panel.partial)) + 4;
}

/** The middle of a row, where the title is row -1. @param {Box} box @param {number} row */
function rowMiddle(box, row) {
  return box.y + 2 + LINE_HEIGHT * (row + 1.5);
}

/** The frames, and then the objects by their longest way from a frame. @param {Panel[]} frames @param {Panel[]} objects */
function columnsOf(frames, objects) {
  /** @param {Panel} panel */
  const targets = (panel) => panel.rows.flatMap((row) => objects.filter((object) => object.title === row.value));
  /** Each panel comes before what it points at, except around a cycle. @type {Panel[]} */
  const order = [];
  /** @type {Set<Panel>} */
  const seen = new Set();
  /** @param {Panel} panel */
  const visit = (panel) => {
    if (seen.has(panel)) return;
    seen.add(panel);
    targets(panel).reverse().forEach(visit);
    order.unshift(panel);
  };
  // Starting from the oldest keeps a cycle's objects in place from one step to the next.
  objects.toSorted((a, b) => Number(a.title.slice(1)) - Number(b.title.slice(1))).forEach(visit);
  const columns = [frames];
  for (const panel of order) {
    const index = 1 + Math.max(0, columns.findLastIndex((column) => column.some((earlier) => targets(earlier).includes(panel))));
    (columns[index] ??= []).push(panel);
  }
  return columns;
}

/** An object is as level with the object that points at it as there is room. @param {Panel[]} frames @param {Panel[]} objects */
function layOut(frames, objects) {
  /** @type {Box[]} */
  const boxes = [];
  /** @type {Map<string, number>} */
  const levels = new Map();
  let x = 1;
  for (const column of columnsOf(frames, objects)) {
    const width = Math.max(...column.map(panelWidth));
    /** @param {Panel} panel */
    const level = (panel) => levels.get(panel.title) ?? 0;
    let free = 1;
    const placed = column.toSorted((a, b) => level(a) - level(b)).map((panel) => {
      const y = Math.max(free, level(panel));
      free = y + panelHeight(panel) + BOX_GAP;
      return { panel, x, y, width };
    });
    for (const { panel, y } of placed.toReversed()) {
      for (const row of panel.rows) levels.set(row.value, x === 1 ? 1 + LINE_HEIGHT : y);
    }
    boxes.push(...placed);
    x += width + COLUMN_GAP;
  }
  return boxes;
}

/** The height nearest to `wanted` at which a line passes all the boxes. @param {Box[]} boxes @param {number} wanted */
function freeLane(boxes, wanted) {
  const lanes = [wanted, ...boxes.flatMap((box) => [box.y - BOX_GAP / 2, box.y + panelHeight(box.panel) + BOX_GAP / 2])];
  const free = lanes.filter((y) => y > 2 && boxes.every((box) => y < box.y - 5 || y > box.y + panelHeight(box.panel) + 5));
  return free.sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0];
}

/** @param {Box} box @param {string} kind @param {Panel | undefined} earlier the same panel one step before */
function drawBox(box, kind, earlier) {
  const { panel, x, y, width } = box;
  /** @param {string} name @param {number} row @param {string} text */
  const label = (name, row, text) => svg("text", { class: name, x: x + 8, y: rowMiddle(box, row) + 4.5 }, [text]);
  const rows = panel.rows.flatMap((row, index) => {
    const isOld = earlier?.rows.some((old) => old.name === row.name && old.value === row.value);
    const middle = rowMiddle(box, index);
    return [
      ...(isOld ? [] : [svg("rect", { class: "written", x: x + 1, y: middle - 10, width: width - 2, height: LINE_HEIGHT })]),
      label("name", index, row.name),
      svg("text", { class: "value", x: x + width - 8, y: middle + 4.5, "text-anchor": "end" }, [row.value]),
    ];
  });
  return svg("g", { class: kind }, [
    svg("rect", { class: "box", x, y, width, height: panelHeight(panel), rx: 5 }),
    label("title", -1, panel.title),
    ...rows,
    ...(panel.partial ? [label("more", panel.rows.length, "…")] : []),
  ]);
}

/** The curves from a point beside `from` to one before `to`. @param {Box[]} boxes @param {Box} from @param {Box} to @param {number[]} ends */
function route(boxes, from, to, [x, y, endX, endY]) {
  /** @param {number} x0 @param {number} y0 @param {number} x1 @param {number} y1 */
  const wave = (x0, y0, x1, y1) => `C ${(x0 + x1) / 2} ${y0}, ${(x0 + x1) / 2} ${y1}, ${x1} ${y1}`;
  // Edges to different objects keep apart where they share a lane.
  const offset = 3 * ((Number(to.panel.title.slice(1)) % 3) - 1);
  if (to.x <= from.x) {
    const lane = freeLane(boxes.filter((box) => to.x <= box.x && box.x <= from.x), y) + offset;
    return `C ${x + 24} ${y}, ${x + 24} ${lane}, ${x - 10} ${lane} H ${endX} C ${endX - 24} ${lane}, ${endX - 24} ${endY}, ${endX} ${endY}`;
  }
  const between = boxes.filter((box) => from.x < box.x && box.x < to.x);
  if (between.length === 0) return wave(x, y, endX, endY);
  const nearest = freeLane(between, y);
  const lane = nearest === y ? y : nearest + offset;
  return `${wave(x, y, between[0].x - 4, lane)} H ${endX - 30} ${wave(endX - 30, lane, endX, endY)}`;
}

/** A pointer to an object that is not drawn gets a stub. @param {Box[]} boxes @param {Box} from @param {number} index */
function drawEdge(boxes, from, index) {
  const { name, value, share } = from.panel.rows[index];
  const to = boxes.find((box) => box.panel.title === value);
  const [x, y] = [from.x + from.width, rowMiddle(from, index)];
  const pill = share === undefined ? 0 : 10 + 6.7 * share.length;
  const bend = x + Math.min(pill + 6, COLUMN_GAP / 2);
  const [endX, endY] = to ? [to.x, rowMiddle(to, -1)] : [bend + 20, y];
  const tail = endX - 8;
  const curve = to ? route(boxes, from, to, [bend, y, tail, endY]) : `H ${tail}`;
  return svg("g", { class: share === "0" ? "edge none" : "edge" }, [
    svg("title", {}, [`${name || from.panel.title} → ${value}${share === undefined ? "" : `, ownership ${share}`}`]),
    svg("path", { d: `M ${x} ${y} H ${bend} ${curve}`, "stroke-width": 1.2 + 1.6 * fraction(share ?? "0") }),
    svg("polygon", { points: `${endX},${endY} ${tail},${endY - 4.5} ${tail},${endY + 4.5}` }),
    ...(share === undefined
      ? []
      : [svg("rect", { x: x + 5, y: y - 8, width: pill, height: 16, rx: 8 }), svg("text", { x: x + 5 + pill / 2, y: y + 4 }, [share])]),
  ]);
}

/** @param {Moment} moment @param {Moment} earlier */
function drawGraph(moment, earlier) {
  /** @param {number[]} numbers */
  const panels = (numbers) => numbers.map((number) => data.run.panels[number]);
  const boxes = layOut(panels(moment.frames), panels(moment.objects));
  const edges = boxes.flatMap((box) =>
    box.panel.rows.flatMap((row, index) => (row.value.startsWith("#") ? [drawEdge(boxes, box, index)] : [])),
  );
  const drawn = boxes.map((box, index) => {
    if (index >= moment.frames.length) {
      const isNew = Number(box.panel.title.slice(1)) >= earlier.allocated;
      return drawBox(box, "object", isNew ? undefined : (panels(earlier.objects).find((old) => old.title === box.panel.title) ?? box.panel));
    }
    const old = panels(earlier.frames)[index + earlier.depth - moment.depth];
    return index === 0 ? drawBox(box, "frame running", old) : drawBox(box, "frame", box.panel);
  });
  const width = Math.max(...boxes.map((box) => box.x + box.width)) + COLUMN_GAP;
  const height = Math.max(...boxes.map((box) => box.y + panelHeight(box.panel))) + BOX_GAP;
  return svg("svg", { width, height }, [...drawn, ...edges.filter((edge) => edge.matches(".none")), ...edges.filter((edge) => !edge.matches(".none"))]);
}
