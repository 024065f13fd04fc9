// SPDX-License-Identifier: GPL-2.0
/*
 * A test module that changes the connector type of QEMU's graphics card, which is normally
 * "Virtual". Only programs that start after the change see the new type.
 */
#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_file.h>
#include <linux/module.h>
#include <linux/pci.h>

static int type;
module_param(type, int, 0);
MODULE_PARM_DESC(type, "A DRM_MODE_CONNECTOR_* number");

/* Give the card's first connector the new type, and rename it in sysfs to match. */
static int disguise(struct drm_device *card)
{
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	char name[32];
	int error = -ENODEV;

	snprintf(name, sizeof(name), "card%d-%s-1", card->primary->index,
		 drm_get_connector_type_name(type));
	drm_connector_list_iter_begin(card, &iter);
	connector = drm_connector_list_iter_next(&iter);
	if (connector) {
		connector->connector_type = type;
		error = device_rename(connector->kdev, name);
	}
	drm_connector_list_iter_end(&iter);
	return error;
}

static int __init connector_init(void)
{
	struct pci_dev *pci = pci_get_class(PCI_CLASS_DISPLAY_VGA << 8, NULL);
	struct drm_device *card = pci ? pci_get_drvdata(pci) : NULL;
	int error = card ? disguise(card) : -ENODEV;

	pci_dev_put(pci);
	return error;
}
module_init(connector_init);

/*
 * Unloading does not restore the connector's type. This empty exit function only makes the module
 * removable, so that a test can load the module again with another type.
 */
static void __exit connector_exit(void)
{
}
module_exit(connector_exit);

MODULE_DESCRIPTION("Changes the type of the emulated display's connector");
MODULE_LICENSE("GPL");
