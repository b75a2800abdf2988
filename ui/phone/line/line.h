/* What the telephone line does for other features. */

#pragma once

#include "ui/phone/line/call.h"

/* Whether the line that @phone describes could ever call @to, a number or a URI. */
gboolean qm_line_can_call (const QmSettings *phone, const gchar *to, GError **error);

/* Calls @to for @errand, however full the line is. The call is borrowed, until it has ended. */
QmCall *qm_line_call_urgently (
    QmRoom *room, const gchar *to, const QmCallErrand *errand, GError **error);
