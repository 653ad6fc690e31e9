// The report's controls: they choose a view for plots.js, save it, and sort the tables.

const element = (id) => document.getElementById(id);
const DATA = JSON.parse(element("data").textContent);
const boxes = [...document.querySelectorAll("#methods input")];
const chosen = (id, items) => items[element(id).value];
const experiment = () => chosen("experiment", DATA.experiments);

// Those that are chosen at first get the looks that differ most. A method keeps its look in every plot.
[...DATA.methods].sort((a, b) => b.chosen - a.chosen).forEach((method, n) => (method.look = n));

function fill(select, words, value = 0) {
  select.replaceChildren(...words.map((text, n) => new Option(text, n)));
  select.value = value;
}

function chooseExperiment() {
  const { measures, keywords, method } = experiment();
  const names = keywords.map((key) => key.words);
  fill(element("metric"), measures.map((measure) => measure.words));
  fill(element("x"), names, names.length > 1 ? 1 : 0);
  fill(element("y"), [...names, "nothing: draw curves"], names.length > 1 ? 0 : names.length);
  element("x").parentElement.hidden = element("y").parentElement.hidden = names.length < 2;

  element("held").replaceChildren(...keywords.map((key) => {
    const [label, select] = [document.createElement("label"), document.createElement("select")];
    fill(select, key.values);
    select.onchange = draw;
    label.append(`At ${key.words}`, select);
    return label;
  }));

  const present = new Set(method);
  boxes.forEach((box, n) => (box.disabled = !present.has(n)));
  if (!boxes.some((box) => box.checked && !box.disabled)) boxes[method[0]].checked = true;
  chooseMetric();
}

function chooseMetric() {
  element("log").checked = spansDecades(chosen("metric", experiment().measures).value);
  draw();
}

// The keywords that are on no axis are held at a value.
function view() {
  const { keywords, measures, method } = experiment();
  const x = chosen("x", keywords);
  const y = chosen("y", keywords) === x ? undefined : chosen("y", keywords);
  const held = keywords.flatMap((key, n) => {
    const label = element("held").children[n];
    label.hidden = key === x || key === y;
    return label.hidden ? [] : [{ key, place: Number(label.lastChild.value) }];
  });

  const lines = DATA.methods.map(() => []);
  method.forEach((own, line) => held.every(({ key, place }) => key.place[line] === place) && lines[own].push(line));
  lines.forEach((own) => x && own.sort((a, b) => x.place[a] - x.place[b]));
  return {
    experiment: experiment(),
    measure: chosen("metric", measures),
    x,
    y,
    held: held.map(({ key, place }) => `${key.name} = ${key.values[place]}`),
    log: element("log").checked,
    width: element("plot").clientWidth,
    series: DATA.methods.map((method, n) => ({ method, lines: lines[n] })).filter(({ lines }, n) => boxes[n].checked && lines.length),
  };
}

function draw() {
  const shown = view();
  const { traces, layout } = shown.y && shown.series.length ? heatMaps(shown) : curves(shown);
  const setting = [shown.experiment.setting, ...shown.held].filter(Boolean).join(", ");
  const title = shown.series.length ? [shown.experiment.name, setting].filter(Boolean).join(": ") : "Choose a method";
  const common = {
    title: { text: plain(title), font: { size: 14 }, x: 0.5, y: 1, yanchor: "top", pad: { t: 14 } },
    font: { family: "system-ui, sans-serif", size: 13, color: "#222" },
    margin: { t: 40, b: 60, l: 70, r: 20 },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", font: { color: "#222" } },
  };
  const buttons = [["zoom2d", "pan2d", "resetScale2d"]];
  Plotly.newPlot("plot", traces, { ...common, ...layout }, { displaylogo: false, modeBarButtons: buttons });
}

function save(format) {
  const { width, height } = element("plot").layout;
  const words = [DATA.study, experiment().name, chosen("metric", experiment().measures).words];
  const filename = words.join(" ").match(/[\p{L}\p{N}_]+/gu).join("-");
  Plotly.downloadImage("plot", { format, filename, width, height, scale: format === "png" ? 2 : 1 });
}

// By the number that a cell starts with, if all do. Empty cells stay last.
function sort(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => parseFloat(text(row).replace(/^> |,/g, "").replace("inf", "Infinity"));
  const [full, empty] = [true, false].map((wanted) => [...body.rows].filter((row) => Boolean(text(row)) === wanted));
  const order = full.some((row) => Number.isNaN(number(row)))
    ? (a, b) => text(a).localeCompare(text(b), "en", { numeric: true })
    : (a, b) => number(a) - number(b);
  body.append(...full.sort((a, b) => sign * order(a, b)), ...empty);
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

function tick(wanted) {
  boxes.forEach((box, n) => (box.checked = wanted(DATA.methods[n])));
  draw();
}

element("experiment").onchange = chooseExperiment;
element("metric").onchange = chooseMetric;
for (const id of ["x", "y", "log", "methods"]) element(id).onchange = draw;
element("all").onclick = () => tick(() => true);
element("none").onclick = () => tick(() => false);
element("few").onclick = () => tick((method) => method.chosen);
for (const format of ["png", "svg"]) element(format).onclick = () => save(format);
for (const heading of document.querySelectorAll("th")) heading.onclick = () => sort(heading);
window.onresize = draw;
chooseExperiment();
