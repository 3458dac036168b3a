import { box, button, element } from './dom.js';

/** Enough for a column of a paper at over 300 dots an inch. */
const PNG_SCALE = 3;

/** `svg` is told the pixels to a unit when its result is to become a PNG. */
export function saveButtons(name: () => string, svg: (pixelsPerUnit?: number) => string): HTMLElement {
  const fileName = (ending: string): string =>
    `${name()
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, '-')
      .replace(/-$/, '')}.${ending}`;
  return box(
    'save buttons',
    button('SVG', () => download(fileName('svg'), svgBlob(svg()))),
    button('PNG', () => void toPng(svg(PNG_SCALE)).then((png) => download(fileName('png'), png))),
  );
}

function svgBlob(svg: string): Blob {
  return new Blob([svg], { type: 'image/svg+xml' });
}

async function toPng(svg: string): Promise<Blob> {
  const image = element('img', { src: URL.createObjectURL(svgBlob(svg)) });
  await image.decode();
  const canvas = element('canvas', { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height });
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob((png) => resolve(png!)));
}

function download(name: string, content: Blob): void {
  const link = element('a', { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
