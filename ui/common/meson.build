ui_sources += files('chore.c', 'console.c', 'heap.c', 'state-file.c', 'state-folder.c',
  'suggest.c', 'wait.c')
