hw_sources += files('standard.c')

subdir('input')
subdir('output')
subdir('picture')
