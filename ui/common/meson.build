ui_sources += files('console.c', 'heap.c', 'state-folder.c', 'suggest.c', 'wait.c')
