// What `nest start` and `node dist/main.js` run. It serves all that the files under domain/ export.
import 'keelson/main';
