// Draws the interactive figures. Every number comes from gyrolib; this file only looks them up.
(() => {
  const SYMBOLS = { s: "square", o: "circle", D: "diamond", "^": "triangle-up", "*": "star" };
  const CONFIG = { staticPlot: true, responsive: true };
  const AXIS = { showline: true, zeroline: false, gridcolor: "#eee", linecolor: "#444", automargin: true };
  const layout = (x, y, more = {}) => ({
    height: 270, margin: { l: 10, r: 10, t: 10, b: 10 }, showlegend: false, font: { size: 13, color: "#222" },
    xaxis: { ...AXIS, ...x }, yaxis: { ...AXIS, ...y }, ...more,
  });
  const titled = (text, more) => ({ title: { text }, ...more });
  const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const plot = (parent, label) => add(parent, "div", { role: "img", ariaLabel: label });

  // A slider over a list of computed values. Returns its input, whose value is an index into the list.
  function slider(parent, name, label, values, start, unit) {
    const row = add(parent, "label");
    add(row, "span", { textContent: label });
    const input = add(row, "input", { type: "range", name, min: 0, max: values.length - 1, value: values.indexOf(start) });
    const shown = add(row, "span", { ariaHidden: "true" });
    const update = () => { shown.textContent = input.ariaValueText = `${values[input.value]}${unit}`; };
    input.addEventListener("input", update);
    update();
    return input;
  }

  function mechanism(root, data) {
    const controls = add(root, "div", { className: "controls" });
    const tilt = slider(controls, "tilt", "Starting tilt", data.tilt, 135, "°");
    const threshold = slider(controls, "threshold", "Threshold", data.threshold, 0.37, "");
    const rate = slider(controls, "turn_rate", "Turning rate", data.turn_rate, 1.14, " rad/s");
    const time = slider(controls, "time", "Time", data.time, data.time.at(-1), " s");
    const replay = add(controls, "button", { type: "button", textContent: "Play again" });
    const readout = add(root, "p", { role: "status" });
    const panels = add(root, "div", { className: "panels" });
    const body = plot(panels, "The swimmer, seen from the side, with the path of its heading");
    const theory = plot(panels, "Mean final alignment against threshold, and this swimmer's alignment");
    const path = (name) => data[name][tilt.value][threshold.value][rate.value];

    function draw() {
      const [x, z, now] = [path("n_x"), path("n_z"), time.valueAsNumber];
      const line = (xs, ys, color, width, more) => ({ x: xs, y: ys, mode: "lines", line: { color, width, ...more } });
      const square = { range: [-1.15, 1.15], showgrid: false, showticklabels: false, showline: false };
      Plotly.react(body, [
        line(x.slice(0, now + 1), z.slice(0, now + 1), "#D55E00", 1.5, { dash: "dot" }),
        line([0.6 * z[now], -0.6 * z[now]], [-0.6 * x[now], 0.6 * x[now]], "#0072B2", 3),
        line([-0.45 * x[now], 0.25 * x[now]], [-0.45 * z[now], 0.25 * z[now]], "#bbb", 26),
        { ...line([0, x[now]], [0, z[now]], "#D55E00", 3), mode: "lines+markers", marker: { symbol: "arrow", angleref: "previous", size: 14 } },
      ], layout(titled("heading n (orange), antennae p (blue)", square), titled("up →", { ...square, scaleanchor: "x" })), CONFIG);
      const at = [data.threshold[threshold.value]];
      Plotly.react(theory, [
        { ...line(data.theory.threshold, data.theory.nz, "#222", 1.5, { dash: "dashdot" }), name: "theory: mean over all starts" },
        { x: at, y: [z[now]], mode: "markers", marker: { color: "#D55E00", size: 11 }, name: "this swimmer" },
      ], layout(titled("threshold", { range: [0, 1] }), titled("n<sub>z</sub>", { range: [-1.08, 1.08] }),
        { showlegend: true, legend: { x: 0.02, y: 0.05, bgcolor: "transparent" } }), CONFIG);
    }

    let timer;
    function play() {
      clearInterval(timer);
      const z = path("n_z");
      readout.textContent = `This swimmer goes from n_z = ${z[0].toFixed(2)} to ${z.at(-1).toFixed(2)}. ` +
        `With a positive turning rate, the mean over all starts ends at ${data.mean[threshold.value].toFixed(2)}.`;
      const show = (index) => { time.value = index; time.dispatchEvent(new Event("input")); };
      if (matchMedia("(prefers-reduced-motion: reduce)").matches) return show(time.max);
      show(0);
      timer = setInterval(() => (time.value === time.max ? clearInterval(timer) : show(time.valueAsNumber + 1)), 75);
    }
    for (const input of [tilt, threshold, rate]) input.addEventListener("input", play);
    time.addEventListener("input", (event) => { if (event.isTrusted) clearInterval(timer); draw(); });
    replay.addEventListener("click", play);
    play();
  }

  function sea(root, data) {
    const controls = add(root, "div", { className: "controls" });
    const row = add(controls, "label");
    add(row, "span", { textContent: "Rule" });
    const rule = add(row, "select", { name: "rule" });
    data.rule.forEach((name, value) => add(rule, "option", { value, textContent: name, selected: name === "planar" }));
    const speed = slider(controls, "u_rms", "Flow speed", data.u_rms, 10, " mm/s");
    const time = slider(controls, "tau_k", "Kolmogorov time", data.tau_k, 1, " s");
    const readout = add(root, "p", { role: "status" });
    const chart = plot(root, "Climbing speed of every rule against Kolmogorov time, with the chosen point ringed");

    function draw() {
      const at = (name) => data[name][rule.value][speed.value][time.value];
      readout.textContent = `Climbing speed ${at("vz").toFixed(3)} ± ${at("vz_error").toFixed(3)} mm/s. ` + (at("hours")
        ? `Rising 10 m takes ${at("hours").toFixed(2)} ± ${at("hours_error").toFixed(2)} hours.`
        : "It makes no measurable headway, or sinks.");
      const points = data.rule.map((name, r) => ({
        name, x: data.tau_k, y: data.vz[r][speed.value], mode: "markers", opacity: r == rule.value ? 1 : 0.4,
        error_y: { array: data.vz_error[r][speed.value], thickness: 1 },
        marker: { color: data.looks[r][0], symbol: SYMBOLS[data.looks[r][1]], size: 9 },
      }));
      const ring = { x: [data.tau_k[time.value]], y: [at("vz")], showlegend: false, marker: { symbol: "circle-open", size: 22, color: "#222" } };
      Plotly.react(chart, [...points, ring], layout(titled("τ<sub>K</sub> (s)", { type: "log", tickvals: data.tau_k }),
        titled("climbing speed (mm/s)", { zeroline: true }),
        { height: 360, showlegend: true, legend: { orientation: "h", y: 1.02, yanchor: "bottom" } }), CONFIG);
    }
    controls.addEventListener("input", draw);
    draw();
  }

  document.addEventListener("DOMContentLoaded", () => {
    for (const [name, build] of Object.entries({ mechanism, sea })) {
      const root = document.getElementById(`${name}-playground`);
      if (root) build(root, JSON.parse(root.querySelector("script").textContent));
    }
  });
  // Whatever scrolls sideways must be reachable by keyboard.
  window.addEventListener("load", () => {
    for (const box of document.querySelectorAll("article pre, article .math, article .highlight")) box.tabIndex = 0;
  });
})();
