import { render } from 'preact';
import { App } from './shell/app.js';
import { applyTheme, chosenTheme } from './shell/theme.js';
import './styles/index.css';

applyTheme(chosenTheme());
render(<App />, document.getElementById('console') ?? document.body);
