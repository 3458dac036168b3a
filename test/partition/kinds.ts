/** Element kinds beyond the solver's, to show that nothing in REFTREE depends on bisection or on simplices. */
const oneState = (facetCorners, newVertices, children) => ({
  corners: children[0].length,
  facetCorners,
  children: children.length,
  stateCount: 1,
  newVertices,
  childVertices: Uint8Array.from(children.flat()),
  childStates: new Uint8Array(children.length),
});
const digits = (text) => text.split(' ').map((word) => [...word].map(Number));

/** Bit j of a corner's number is its coordinate j. Corner k of child c is the centre of the box from corner c to k. */
function boxKind(dimension) {
  const corners = [...Array(2 ** dimension).keys()];
  const span = (c, k) => corners.filter((v) => (v & c & k) === (c & k) && (v | c | k) === (c | k)).join('');
  const points = [...new Set([...corners.map(String), ...corners.flatMap((c) => corners.map((k) => span(c, k)))])];
  const children = corners.map((c) => corners.map((k) => points.indexOf(span(c, k))));
  return oneState(corners.length / 2, digits(points.slice(corners.length).join(' ')), children);
}

export const triangleQuadrisection = oneState(2, digits('01 12 02'), digits('035 314 542 345'));
export const tetrahedronOctasection = oneState(
  3,
  digits('01 02 03 12 13 23'),
  digits('0456 4178 5729 6893 4568 4578 5689 5789'),
);
export const quadrilateralQuadrisection = boxKind(2);
export const hexahedronOctasection = boxKind(3);
export const quadrilateralBisection = oneState(2, digits('01 23'), digits('0425 4153'));
