/* The keys of [alarm] that concern its calls. */

#pragma once

#include "ui/settings/file.h"

extern const QmSectionSpec qm_alert_sections[];

/* The list in "call". It is empty if @alarm is NULL. */
GStrv qm_alert_get_numbers (const QmSettings *alarm);
