ui_sources += files('console.c', 'state-folder.c', 'suggest.c', 'wait.c')
