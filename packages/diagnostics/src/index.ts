export type { Frame } from './frames/frame.js';
export { ProfilesBean, type ProfilesBeanOptions } from './managed/profiles-bean.js';
export { Profiles } from './profiles/profiles.js';
export type { Block } from './watchdog/block.js';
export { Watchdog, type WatchdogBuilder } from './watchdog/watchdog.js';
