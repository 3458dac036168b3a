import type { Content } from '../content.js';
import { comparePage } from './compare-page.js';
import { element } from './dom.js';
import { partitionPage } from './partition-page.js';
import { solvePage } from './solve-page.js';
import './style.css';

function pageOf(content: Content): Node[] {
  if (content.kind === 'solve') return solvePage(content);
  return content.kind === 'compare' ? comparePage(content) : partitionPage(content);
}

const content: Content = JSON.parse(document.getElementById('content')!.textContent);
document.body.append(element('main', {}, ...pageOf(content)));
