// Rates a cell by how far the gradient at its centre is from those of its neighbours.
export default {
  name: 'gradient-jumps',
  estimate({ dimension, cellCount, neighbours, measure, sample }) {
    const corners = dimension + 1;
    const gradients = Array.from({ length: cellCount }, (_, cell) => sample(cell).gradient);
    return gradients.map((gradient, cell) => {
      let sum = 0;
      for (const other of neighbours().subarray(corners * cell, corners * (cell + 1))) {
        if (other >= 0) gradient.forEach((slope, k) => (sum += (slope - gradients[other][k]) ** 2));
      }
      return (measure(cell) * sum) / corners;
    });
  },
};
