ui_sources += files('codecs.c', 'command.c', 'files.c', 'grab.c', 'page.c', 'raw.c', 'still.c')
ui_deps += pangocairo_dep
foreach name : ['gdk-pixbuf-2.0', 'libpng']
  ui_deps += dependency(name, include_type: 'system')
endforeach
