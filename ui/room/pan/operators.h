/* Stations that steer from their keypads. They reach only the cameras that are in the meeting. */

#pragma once

#include "ui/room/pan/camera.h"

typedef struct _QmPanOperators QmPanOperators;

/* Borrows @cameras, which holds those QmPanCamera that have a head, and may change. */
QmPanOperators *qm_pan_operators_new (QmRoom *room, GPtrArray *cameras);
void qm_pan_operators_free (QmPanOperators *self);

void qm_pan_operators_hear (QmPanOperators *self, const GstStructure *event);
