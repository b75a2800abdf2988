ui_sources += files('console.c', 'suggest.c', 'wait.c')
