/** The model as its equations state it, point by point and without transforms. */
export function directSum(values, steps) {
  const { n, l, c, dt, gamma, eta, updateS, symmetricKernel = true } = values;
  const h = Math.floor(n / 2);
  const points = Array.from({ length: n * n }, (_, at) => [Math.floor(at / n), at % n]);
  const index = (row, column) => ((row + 2 * n) % n) * n + ((column + 2 * n) % n);
  const evaluate = (field = 0) =>
    points.map(([row, column]) => {
      const [a, b] = [-l / 2 + column * (l / n), -l / 2 + row * (l / n)];
      return typeof field === "number" ? field : field({ a, b, x: Math.hypot(a, b) });
    });
  const width = Math.max(1, (c * dt * n) / l);
  const delays = points.map(([p, q]) => {
    let ring = 0;
    while (!(Math.sqrt((p - h) ** 2 + (q - h) ** 2) < (ring + 1) * width)) ring++;
    return ring;
  });

  let [V, U, I, K] = [values.V0, values.Uexcite, values.I, values.K].map((field) => evaluate(field));
  const rates = [V.map(updateS)];
  for (let step = 1; step <= steps; step++) {
    const weights = points.map(([p, q], at) =>
      symmetricKernel ? (K[at] + K[index(2 * h - p, 2 * h - q)]) / 2 : K[at],
    );
    const L = points.map(([i, j]) => {
      let sum = 0;
      for (let at = 0; at < n * n; at++) {
        sum +=
          weights[at] * rates[Math.max(0, step - 1 - delays[at])][index(i - points[at][0] + h, j - points[at][1] + h)];
      }
      return (sum * l * l) / (n * n);
    });
    const time = Number((step * dt).toPrecision(12));
    const [newI, newK] = [values.updateI?.(time), values.updateK?.(time)];
    if (newI !== undefined) I = evaluate(newI);
    if (newK !== undefined) K = evaluate(newK);
    V = V.map((v, at) => v + (eta === 0 ? (dt / gamma) * (-v + L[at] + I[at]) : dt * U[at]));
    if (eta !== 0) U = U.map((u, at) => u + (dt * (-gamma * u - V[at] + L[at] + I[at])) / eta);
    rates.push(V.map(updateS));
  }
  return V;
}
