// The page works without this. It only carries the #fragment of the page first asked for, which no server sees.
function carryFragment() {
  const { hash } = location;
  // A redirect inherits the fragment of the address that it answers.
  const form = document.querySelector('form');
  form.action = form.action.split('#')[0] + hash;
  for (const link of document.querySelectorAll('nav a')) link.hash = hash;

  // A provider's own pages would read it and lose it, so there the server keeps it, if it fits in a cookie.
  const fragment = encodeURIComponent(hash.slice(1));
  for (const link of document.querySelectorAll('.provider')) {
    link.search = fragment !== '' && fragment.length < 3800 ? `fragment=${fragment}` : '';
  }
}

carryFragment();
addEventListener('hashchange', carryFragment);
