// Light or dark: the system's choice, until the switch is pressed. This is a plain script and not a
// module, so that it runs before anything is painted.

{
  const system = matchMedia('(prefers-color-scheme: dark)');
  const root = document.documentElement;
  const systemTheme = () => (system.matches ? 'dark' : 'light');

  /** @param {(storage: Storage) => void} use */
  const withStorage = use => {
    try {
      use(localStorage);
    } catch {
      // A browser that blocks storage keeps the choice for this page only.
    }
  };

  const apply = () => {
    root.dataset.theme = systemTheme();
    withStorage(storage => (root.dataset.theme = storage.getItem('theme') || systemTheme()));
  };

  const flip = () => {
    const theme = root.dataset.theme === 'dark' ? 'light' : 'dark';

    root.dataset.theme = theme;
    withStorage(storage =>
      theme === systemTheme() ? storage.removeItem('theme') : storage.setItem('theme', theme));
  };

  apply();
  system.addEventListener('change', apply);
  document.addEventListener('click', ({ target }) => {
    if (target instanceof Element && target.closest('#theme')) flip();
  });
}
