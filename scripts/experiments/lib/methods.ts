/** The six methods of the k-way REFTREE paper. `diffusion` stands in for ParMETIS's diffusive repartitioner. */
export const kWayMethods = ['reftree', 'hsfc', 'octree-hilbert', 'diffusion', 'rcb', 'rib'];

/** As in that paper: partition before every refinement, however good the balance is. */
export const everyPhase = { predictive: true, imbalanceThreshold: 1 };
