/** The six methods of the k-way REFTREE paper. `diffusion` stands in for ParMETIS's diffusive repartitioner. */
export const kWayMethods = ['reftree', 'hsfc', 'octree-hilbert', 'diffusion', 'rcb', 'rib'];

/** As in that paper: its error indicator, and a partition before every refinement, however good the balance is. */
export const kWayOptions = { estimator: 'hierarchical', predictive: true, imbalanceThreshold: 1 };
