/* Many light telephones in one thread: SIP over UDP, G.711 mu-law, and keys by SIP INFO. */

#pragma once

#include "tests/helpers/room.h"

#define RATE 8000
#define PACKET 160
#define PACKET_TIME (20 * G_TIME_SPAN_MILLISECOND)
#define LOST (-1)

typedef struct _Callers Callers;

/* Times are monotonic. Another thread writes the fields, except while the callers are paused. */
typedef struct {
  const TestSound *voice; /* said over and over, or NULL */
  const gint64 *delays;   /* of each packet of the voice on its way, or LOST; NULL for none */
  gint64 start;           /* when the voice's first sample was spoken */

  GArray *heard;    /* gfloat, in the order of arrival */
  GArray *arrivals; /* gint64, for each PACKET of them */
} Caller;

/* Starts a room that takes up to @max_calls. */
Callers *callers_new (Desk *desk, guint max_calls);
void callers_free (Callers *callers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Callers, callers_free)

/* Returns once the caller has joined, or left. */
Caller *callers_join (Callers *callers);
void callers_hang_up (Callers *callers, Caller *caller);

/* Between these two, set voices or read what was heard. Resuming starts both afresh. */
void callers_pause (Callers *callers);
void callers_resume (Callers *callers);
