// Cuts the domain into strips of equal width along x.
export default {
  name: 'strips',
  async partition({ count, parts, coordinates }, ranks) {
    const { dimension, values } = coordinates();
    const xs = Array.from({ length: count }, (_, item) => values[dimension * item]);
    const [low] = await ranks.reduce([xs.reduce((a, b) => Math.min(a, b), Infinity)], 'min');
    const [high] = await ranks.reduce([xs.reduce((a, b) => Math.max(a, b), -Infinity)], 'max');
    return xs.map((x) => Math.min(parts - 1, Math.floor((parts * (x - low)) / (high - low || 1))));
  },
};
