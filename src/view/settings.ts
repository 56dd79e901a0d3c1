import { path, type SettingsOf, toggle, whole } from "../base/settings.js";

const topic = "Seeing";

export const liveSettings = {
  watch: toggle({ topic, help: "live view in the terminal" }),
  nodisplay: toggle({ topic, short: "d", help: "no terminal view, whatever a configuration asks for" }),
  web: toggle({ topic, help: "live view in the browser" }),
};

/** For models that have frames. */
export const frameSettings = {
  ...liveSettings,
  movie: path({ topic, placeholder: "file.gif", help: "write a movie of the run" }),
  movieevery: whole({ topic, placeholder: "ticks", help: "ticks a frame of the movie", min: 1 }),
};

export const plotSettings = {
  plot: toggle({ topic, help: "write pictures of the results as PNG files" }),
};

export type ViewSettings = SettingsOf<typeof frameSettings & typeof plotSettings>;
