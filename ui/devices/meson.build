ui_sources += files('advice.c', 'cameras.c', 'cards.c', 'devices.c', 'screens.c', 'starter.c', 'sysfs.c')
