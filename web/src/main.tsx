import { render } from 'preact';
import { App } from './shell/app.js';
import { restoreReturnAddress } from './shell/return-address.js';
import { applyTheme, chosenTheme } from './shell/theme.js';
import './styles/index.css';

applyTheme(chosenTheme());
restoreReturnAddress();
render(<App />, document.getElementById('console') ?? document.body);
