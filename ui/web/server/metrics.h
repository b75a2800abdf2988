/* What the room has done since it started, for Prometheus. */

#pragma once

#include "ui/room/room.h"

typedef struct _QmMetrics QmMetrics;

QmMetrics *qm_metrics_new (QmRoom *room);
void qm_metrics_free (QmMetrics *self);

void qm_metrics_count (QmMetrics *self, const GstStructure *event);

/* In the text format. */
GBytes *qm_metrics_write (QmMetrics *self);
