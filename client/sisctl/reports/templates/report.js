"use strict";
// Draws the charts, opens functions and shows the design that is picked.
// Users' words are only ever set as text.

const PRINTED_CHART = { width: 470, height: 220 };
const dataOf = (element) => JSON.parse(element.querySelector(":scope > script").textContent);

function draw(figure) {
  const { data, layout } = dataOf(figure);
  const explorable = figure.parentElement.id === "pareto";
  return Plotly.newPlot(figure.firstElementChild, data, layout, {
    responsive: true,
    displaylogo: false,
    displayModeBar: explorable ? "hover" : false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
  });
}

function fill(table, rows) {
  table.replaceChildren();
  for (const [heading, ...cells] of rows) {
    const row = table.insertRow();
    row.appendChild(document.createElement("th")).textContent = heading;
    for (const text of cells) row.insertCell().textContent = text;
  }
}

function enablePicking(plot) {
  const { labels, choices, designs } = dataOf(document.getElementById("picked"));
  const menu = document.getElementById("picked-name");
  designs.forEach((design, index) => menu.add(new Option(design.name, index)));
  const ring = plot.data.length - 1;

  function pick(index) {
    const design = designs[index];
    menu.value = index;
    fill(document.getElementById("picked-figures"), labels.map((label, row) => [label, design.figures[row]]));
    fill(document.getElementById("picked-choices"), design.choices.map((choice) => choices[choice]));
    const trace = plot.data.slice(0, ring).find((each) => each.customdata.includes(index));
    const point = trace.customdata.indexOf(index);
    return Plotly.restyle(plot, { x: [[trace.x[point]]], y: [[trace.y[point]]] }, ring);
  }

  plot.on("plotly_click", (event) => pick(event.points[0].customdata));
  menu.addEventListener("change", () => pick(Number(menu.value)));
  return pick(plot.data[ring].customdata[0] ?? 0);
}

// A plant's functions wait in templates, and their charts in one packed list, until they are opened.
async function enableOpening(store) {
  const bytes = Uint8Array.from(atob(store.querySelector(":scope > script").textContent), (c) => c.charCodeAt(0));
  const charts = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  const rows = [...document.querySelectorAll("#functions tbody > tr")];

  function setOut(index, parent, size) {
    const detail = parent.appendChild(store.children[index].content.firstElementChild.cloneNode(true));
    if (!charts[index]) return;
    const { data, layout } = structuredClone(charts[index]);
    Plotly.newPlot(detail.querySelector("figure"), data, { ...layout, ...size }, { staticPlot: true, responsive: !size });
  }

  function toggle(row, index) {
    if (row.detail) {
      row.detail.querySelectorAll("figure").forEach((figure) => Plotly.purge(figure));
      row.detail.remove();
      row.detail = null;
    } else {
      row.detail = Object.assign(document.createElement("tr"), { className: "screen opened" });
      row.after(row.detail);
      setOut(index, Object.assign(row.detail.insertCell(), { colSpan: row.cells.length }));
    }
    row.querySelector("button").ariaExpanded = Boolean(row.detail);
  }

  rows.forEach((row, index) => {
    const button = Object.assign(document.createElement("button"), { ariaExpanded: false });
    button.append(...row.cells[0].childNodes);
    row.cells[0].append(button);
    row.addEventListener("click", () => toggle(row, index));
  });

  const printed = document.getElementById("printed-functions");
  addEventListener("beforeprint", () => {
    printed.replaceChildren(printed.firstElementChild);
    printed.hidden = false;
    rows.forEach((row, index) => ("all" in printed.dataset || row.detail) && setOut(index, printed, PRINTED_CHART));
    printed.hidden = printed.children.length === 1;
  });
  addEventListener("afterprint", () => (printed.hidden = true));
}

(async () => {
  const store = document.getElementById("function-details");
  if (store) await enableOpening(store);
  await Promise.all([...document.querySelectorAll("figure.chart")].map(draw));
  const pareto = document.querySelector("#pareto .js-plotly-plot");
  if (pareto) await enablePicking(pareto);
  document.body.dataset.ready = "true";
})();
