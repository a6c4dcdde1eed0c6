import hostile from './hostile.mjs';

export default { ...hostile, financial: true };
