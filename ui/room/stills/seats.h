/* Pictures that stand in seats: over a station's camera, or as the slide, which is a station that
 * has none. Main thread only. */

#pragma once

#include "ui/room/station.h"
#include "ui/still/still.h"

typedef struct _QmSeats QmSeats;

typedef struct {
  QmStill *still; /* in colour, however it is shown */
  gchar *name;    /* of the file, or NULL for a frozen frame */
  gboolean mono;
} QmHeld;

QmSeats *qm_seats_new (QmRoom *room);
void qm_seats_free (QmSeats *seats);

/* The number that @text is, or 0 if it is not that of a seat. */
guint qm_seat_from_text (const gchar *text);

/* By its seat's number or by name. Fails for one that is private, or has no picture of any kind.
 */
QmStation *qm_seats_find (QmSeats *seats, const gchar *text, GError **error);
QmStation *qm_seats_find_by_name (QmSeats *seats, const gchar *name, GError **error);
gboolean qm_seats_is_slide (QmSeats *seats, QmStation *station);

/* Whether a slide could be put into @seat, or into any if that is 0. */
gboolean qm_seats_check_slide (QmSeats *seats, guint seat, GError **error);
/* Seats the slide, which is made if there is none. It needs a picture next. */
QmStation *qm_seats_place_slide (QmSeats *seats, guint seat, GError **error);

/* NULL if it is live. */
const QmHeld *qm_seats_get_held (QmStation *station);
/* Copies @held, and shows @frame. */
void qm_seats_hold (QmStation *station, const QmHeld *held, GstSample *frame);

/* Both announce "live" for each picture that goes. */
void qm_seats_thaw (QmSeats *seats, QmStation *station);
void qm_seats_thaw_all (QmSeats *seats);

void qm_seats_hear (QmSeats *seats, const GstStructure *event);
JsonArray *qm_seats_describe (QmSeats *seats);
