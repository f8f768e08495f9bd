// The page works without this. A browser carries a link's #fragment here but not through the form, so it is left where
// the console looks for it.
if (location.hash) sessionStorage.setItem('keelson.return', location.hash);
