/* A still on paper. */

#pragma once

#include "ui/still/still.h"

#define QM_PAPERS "a4 letter"

/* One page of PDF, turned to suit the picture, with its camera and time beneath. @paper is one of
 * QM_PAPERS. @title stands in for a camera that is not known. */
GBytes *qm_still_print (QmStill *still, const gchar *title, const gchar *paper, GError **error);
