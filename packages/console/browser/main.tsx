import 'uplot/dist/uPlot.min.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/shell.css';
import './styles/chart.css';
import './styles/overview.css';
import './styles/panel.css';
import './styles/service.css';
import './styles/mbeans.css';
import './styles/diagnostics.css';
import { render } from 'preact';
import { followTheme } from './common/theme.js';
import { App } from './shell/app.js';

followTheme();
render(<App />, document.getElementById('app')!);
