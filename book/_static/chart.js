// A small line chart in SVG. Its colours come from book.css, so it follows the theme.
"use strict";

const drawChart = (() => {
  const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [340, 250, 50, 328, 10, 212];

  // A range that holds all the rows, its round ticks, and a map from it to [from, to].
  function axis(rows, from, to) {
    let [low, high] = [0, 1e-9];
    for (const row of rows) {
      for (let i = 0; i < row.length; i++) {
        low = Math.min(low, row[i]);
        high = Math.max(high, row[i]);
      }
    }
    const power = 10 ** Math.floor(Math.log10((high - low) / 5));
    const gap = power * [1, 2, 5, 10].find((m) => (high - low) / (m * power) <= 5.001);
    const ticks = [];
    for (let i = Math.ceil(low / gap); i * gap <= high * 1.0001; i++) {
      ticks.push(Number((i * gap).toPrecision(3)));
    }
    return { ticks, at: (v) => (from + ((v - low) / (high - low)) * (to - from)).toFixed(1) };
  }

  // Each line is { x, y, style }, where style is a class of book.css.
  return (svg, lines, xLabel, yLabel) => {
    const across = axis(lines.map((line) => line.x), LEFT, RIGHT);
    const up = axis(lines.map((line) => line.y), BOTTOM, TOP);
    const label = (x, y, words, more = "") => `<text x="${x}" y="${y}" ${more}>${words}</text>`;
    const paths = lines.map(({ x, y, style }) => {
      const [points, stride] = [[], Math.ceil(x.length / 2500)];
      for (let i = 0; i < x.length; i += stride) points.push(`${across.at(x[i])},${up.at(y[i])}`);
      points.push(`${across.at(x.at(-1))},${up.at(y.at(-1))}`);
      return `<polyline class="${style}" points="${points.join(" ")}"/>`;
    });
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
    svg.setAttribute("aria-label", `${yLabel} against ${xLabel}`);
    svg.innerHTML = [
      `<polyline class="frame" points="${LEFT},${TOP} ${LEFT},${BOTTOM} ${RIGHT},${BOTTOM}"/>`,
      ...across.ticks.map((v) => label(across.at(v), BOTTOM + 15, v)),
      ...up.ticks.map((v) => label(LEFT - 4, up.at(v), v, 'class="side" dy="4"')),
      label((LEFT + RIGHT) / 2, HEIGHT - 4, xLabel),
      label(-(TOP + BOTTOM) / 2, 11, yLabel, 'transform="rotate(-90)"'),
      ...paths,
    ].join("");
  };
})();
