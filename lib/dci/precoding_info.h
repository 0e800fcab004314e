/* The precoding information of formats 2 and 2A (TS 36.212, 5.3.3.1.5 and 5.3.3.1.5A). */
#ifndef LTEA_DCI_PRECODING_INFO_H
#define LTEA_DCI_PRECODING_INFO_H

#include "dci/layout.h"

/* Sets the message's `precoding` from its DCI's layers, PMI and precoder source. */
ltea_status ltea_dci_encode_precoding(const dci_context *context, dci_message *message);

/* The inverse. It refuses a reserved value. */
ltea_status ltea_dci_decode_precoding(const dci_context *context, dci_message *message);

#endif
