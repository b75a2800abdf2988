ui_sources += files('alert.c', 'herald.c', 'keys.c', 'news.c')
room_features += 'alert'
