/* A decoder or an encoder: a row of elements with no thread of their own, which work in whichever
 * thread pushes. An appsrc would cost each packet another thread's wake-up. */

#pragma once

#include "ui/media/branch.h"

typedef struct _QmCoder QmCoder;

/* Takes what comes out, within qm_coder_push(). */
typedef void (*QmCoderFunc) (GstBuffer *buffer, gpointer data);

/* Takes the floating @pipeline, which has one free pad at each end, and plays it as a branch. @caps
 * are what goes in. Without @on_output, what comes out is dropped. */
QmCoder *qm_coder_new (GstElement *pipeline, GstCaps *caps, QmCoderFunc on_output,
    QmBranchFunc on_message, gpointer data);
/* On the main thread, while nobody pushes. */
void qm_coder_free (QmCoder *coder);

QmBranch *qm_coder_get_branch (QmCoder *coder);

/* From one thread at a time. Both take their argument, and drop it until the branch has started. */
void qm_coder_push (QmCoder *coder, GstBuffer *buffer);
void qm_coder_push_event (QmCoder *coder, GstEvent *event);
