"use strict";
// Draws the charts, and shows the design that is picked. Users' words are only ever set as text.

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

Promise.all([...document.querySelectorAll("figure.chart")].map(draw)).then(async () => {
  const pareto = document.querySelector("#pareto .js-plotly-plot");
  if (pareto) await enablePicking(pareto);
  document.body.dataset.ready = "true";
});
