ui_sources += files('stations.c')
room_features += 'stations'
