// The live panel of a model chapter. The build writes its sliders and presets to window.explorer.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const panel = document.querySelector(".explorer");
  if (!panel) return;
  const { sliders, presets } = window.explorer;
  const LIMIT = 1000;

  panel.innerHTML = `
    <label class="preset">Start from
      <select>${presets.map((preset) => `<option>${preset.label}</option>`).join("")}</select>
    </label>
    <div class="charts"><svg role="img"></svg><svg role="img"></svg></div>
    <p class="key"></p>
    <div class="sliders">${sliders.map(sliderMarkup).join("")}</div>
    <p class="status" role="status"></p>
    <code class="command"></code>`;
  const menu = panel.querySelector("select");
  const inputs = [...panel.querySelectorAll("input")];
  let preset, values, waiting;

  function sliderMarkup({ name, meaning, range: [low, high, step] }) {
    return `<label><span><b>${name} = <span class="value"></span></b> ${meaning}</span>
      <input type="range" name="${name}" min="${low}" max="${high}" step="${step}"></label>`;
  }

  function report({ y, step, stopped }) {
    const when = (test) => (y[0].findIndex((_, n) => test(n)) * step).toPrecision(3);
    const negative = when((n) => y.some((row) => row[n] < -1e-9));
    const crossed = preset.fuzzy && when((n) => Math.max(y[0][n] - y[1][n], y[2][n] - y[3][n]) > 1e-7);
    const end = ((y[0].length - 1) * step).toPrecision(3);
    const state = preset.names.map((name, i) => `${name} = ${y[i].at(-1).toPrecision(3)}`);
    return [
      stopped
        ? `The run diverges at t = ${end}: it passes ${LIMIT}, or a step has no solution.`
        : `At t = ${end}: ${state.join(", ")}.`,
      crossed > 0 ? `The ends cross at t = ${crossed}.` : "",
      negative > 0 ? `A population turns negative at t = ${negative}.` : "",
    ].join(" ");
  }

  function solve() {
    const start = [];
    preset.start(null, values, start);
    const order = preset.order ?? values.order;
    const from = (rates, y0) => solveCaputo(rates, values, y0, order, values.t_end, preset.step, LIMIT);
    if (values.cut !== 1) return from(preset.rates, start);

    // At cut 1 the two ends of a species are one state. Solved apart, rounding errors would part them.
    const all = new Float64Array(20);
    const run = from(([x, y], p, out) => {
      preset.rates([x, x, y, y], p, all);
      out.set([all[0], all[2], ...[4, 6, 12, 14].map((i) => all[i] + all[i + 1])]);
    }, [start[0], start[2]]);
    return { ...run, y: run.y.flatMap((row) => [row, row]) };
  }

  function redraw() {
    waiting = false;
    const run = (window.explorer.run = solve());

    const t = run.y[0].map((_, n) => n * run.step);
    const style = (i) => (preset.fuzzy ? `c${i >> 1} d${i % 2}` : `c${i} d${i}`);
    const [series, phase] = panel.querySelectorAll(".charts svg");
    drawChart(series, run.y.map((y, i) => ({ x: t, y, style: style(i) })), "t", "population");
    const [i, j] = preset.plane;
    const curves = (preset.fuzzy ? [0, 1] : [0]).map((end) => (
      { x: run.y[i + end], y: run.y[j + end], style: `d${end}` }
    ));
    drawChart(phase, curves, ...(preset.fuzzy ? ["x", "y"] : [preset.names[i], preset.names[j]]));

    const sample = (n) => `<svg width="30" height="8"><polyline class="${style(n)}" points="0,4 30,4"/></svg>`;
    panel.querySelector(".key").innerHTML = preset.names.map((name, n) => `${sample(n)} ${name}`).join(" ");
    panel.querySelector(".status").textContent = report(run);
    const changed = Object.keys(preset.own).filter((name) => values[name] !== preset.own[name]);
    const options = changed.map((name) => ` -p ${name} ${values[name]}`);
    panel.querySelector(".command").textContent = preset.command + options.join("");
  }

  function show(input) {
    input.parentElement.querySelector(".value").textContent = values[input.name];
  }

  function choose() {
    preset = presets[menu.selectedIndex];
    values = { ...preset.values };
    for (const input of inputs) {
      input.parentElement.hidden = !(input.name in values);
      input.value = values[input.name];
      show(input);
    }
    redraw();
  }

  menu.addEventListener("change", choose);
  for (const input of inputs) {
    input.addEventListener("input", () => {
      values[input.name] = Number(input.value);
      show(input);
      if (!waiting) requestAnimationFrame(redraw);
      waiting = true;
    });
  }
  choose();
});
