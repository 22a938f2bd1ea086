// Draws each chart from the JSON that follows it, in the look that all of them share.
"use strict";

const AXIS = { automargin: true, gridcolor: "#e8e8e8", zerolinecolor: "#bbb", title: { standoff: 8 } };
const TEMPLATE = {
  layout: {
    font: { family: "system-ui, sans-serif", size: 12, color: "#222" },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    showlegend: true,
    hovermode: "x unified",
    hoverlabel: { namelength: 60 },
    // On a touch screen a drag has to scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: AXIS,
    yaxis: AXIS,
  },
};

async function drawAll() {
  const charts = document.querySelectorAll(".chart");
  for (const chart of charts) {
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    const options = { responsive: true, displayModeBar: false };
    await Plotly.newPlot(chart, data, { ...layout, template: TEMPLATE }, options);
    await new Promise((resolve) => setTimeout(resolve)); // lets the page be read meanwhile
  }
  document.body.dataset.drawn = charts.length;
}

drawAll();
