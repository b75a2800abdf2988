/* The headerless files of the motion alarm and of the frame store. Their pictures are 4:3.
 *
 * "Planes" are the bytes of such files: the alarm's, the frame store's Y, or its Y, R-Y and B-Y one
 * after the other. */

#pragma once

#include "ui/still/still.h"

#define QM_RAW_MOTION_SIZE ((gsize) 104 * 256)
#define QM_RAW_PLANE_SIZE ((gsize) 512 * 512)
#define QM_RAW_COLOR_SIZE (3 * QM_RAW_PLANE_SIZE)

/* @planes has one of the three sizes. */
QmStill *qm_still_from_planes (GBytes *planes);

/* Planes of one of the three sizes. Those that @still was made from come back as they were. */
GBytes *qm_still_to_planes (QmStill *still, gsize size);
