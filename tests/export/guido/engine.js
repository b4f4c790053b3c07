// Reads a JSON list of GUIDO texts, and prints what the engine makes of each.
// With --pages it also lays them out, which takes far longer than parsing.
const fs = require("fs");

const withPages = process.argv.includes("--pages");
const complaints = [];
const listen = (line) => complaints.push(line);

require("@grame/guidolib")({ print: listen, printErr: listen }).then((guido) => {
  const engine = new guido.GuidoEngineAdapter();
  engine.init();
  const results = JSON.parse(fs.readFileSync(0, "utf8")).map((text) => {
    const parser = engine.openParser();
    const music = engine.string2AR(parser, text);
    const result = music ? { voices: engine.countVoices(music) } : { error: engine.parserGetErrorCode(parser) };
    engine.closeParser(parser);
    if (music && withPages) {
      const pages = engine.ar2gr(music);
      result.length = engine.duration(pages);
      if (process.argv.includes("--svg")) result.svg = engine.gr2SVG(pages, 1, false, 0);
      engine.freeGR(pages);
    }
    if (music) engine.freeAR(music);
    return { ...result, complaints: complaints.splice(0) };
  });
  console.log(JSON.stringify(results));
});
