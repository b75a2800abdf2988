#include "ui/phone/line/keys.h"
#include "ui/room/room.h"

static gpointer
start (QmRoom *room)
{
  return room;
}

static void
stop (gpointer self)
{
}

const QmFeature qm_line_feature = { .sections = qm_line_sections, .start = start, .stop = stop };
