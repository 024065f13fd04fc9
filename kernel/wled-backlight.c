// SPDX-License-Identifier: GPL-2.0-only
/*
 * Backlight class devices for lights that wled-daemon drives from user space.
 *
 * The module only passes brightness values between sysfs and the daemon. It drives no hardware.
 *
 *   write /dev/wled-backlight   Takes one struct wled_record, and creates, updates or removes
 *                               the backlight device that the record names.
 *   read  /dev/wled-backlight   Returns a record for each device, and clears the `written` flags.
 *   poll  /sys/devices/platform/wled-backlight/writes
 *                               Signals POLLPRI when a device's `brightness` or `bl_power` is set.
 *
 * The module cannot be unloaded while its character device is open. An open sysfs file has no such
 * effect. So the daemon polls the sysfs file `writes`, and opens the character device only briefly,
 * for each read or write. As a result, the module can be reloaded while the daemon runs. The daemon
 * can also be restarted while the module stays loaded.
 */

#include <linux/backlight.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#define WLED_NAME "wled-backlight"
#define WLED_MAX_LIGHTS 32
#define WLED_NAME_CHARS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

/*
 * The state of one backlight device, as the daemon writes and reads it.
 * Keep in step with Record in wled_daemon/_linux/backlight_module.py.
 */
struct wled_record {
	char name[32];
	__u32 type;		/* enum backlight_type */
	__u32 max_brightness;	/* writing a record with 0 here removes the device */
	__u32 brightness;
	__u32 actual_brightness;
	__u32 bl_power;
	__u32 written;		/* WLED_WROTE_*: the sysfs files written since the last read */
};

#define WLED_WROTE_BRIGHTNESS 2
#define WLED_WROTE_BL_POWER 4

/* One backlight device. The last three fields, like bd->props, are guarded by bd->ops_lock. */
struct wled_light {
	struct list_head node;
	struct backlight_device *bd;
	u32 actual_brightness;
	u32 written;
	int power;		/* bd->props.power before the latest sysfs write */
};

static struct platform_device *wled_parent;
static atomic_t wled_writes;		/* Counts the sysfs writes to all devices. */
static LIST_HEAD(wled_lights);
static DEFINE_MUTEX(wled_lights_lock);	/* Lock order: this mutex first, then bd->ops_lock. */

static ssize_t writes_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", atomic_read(&wled_writes));
}
static DEVICE_ATTR_RO(writes);

/* Records which sysfs file was written, and wakes the daemon. */
static int wled_update_status(struct backlight_device *bd)
{
	struct wled_light *light = bl_get_data(bd);

	/*
	 * The backlight core calls this function for every write to `brightness` and every change
	 * of `bl_power`. So if `bl_power` is unchanged, `brightness` was written.
	 */
	if (bd->props.power == light->power)
		light->written |= WLED_WROTE_BRIGHTNESS;
	else
		light->written |= WLED_WROTE_BL_POWER;
	light->power = bd->props.power;
	atomic_inc(&wled_writes);
	sysfs_notify(&wled_parent->dev.kobj, NULL, dev_attr_writes.attr.name);
	return 0;
}

static int wled_get_brightness(struct backlight_device *bd)
{
	struct wled_light *light = bl_get_data(bd);

	return light->actual_brightness;
}

/*
 * Tells the backlight core that a light belongs to no display. Otherwise, blanking any framebuffer
 * would look like a write to every light.
 */
#ifdef HAVE_CONTROLS_DEVICE
static bool wled_controls_device(struct backlight_device *bd, struct device *display)
{
	return false;
}
#else
static int wled_check_fb(struct backlight_device *bd, struct fb_info *info)
{
	return 0;
}
#endif

static const struct backlight_ops wled_ops = {
	.update_status = wled_update_status,
	.get_brightness = wled_get_brightness,
#ifdef HAVE_CONTROLS_DEVICE
	.controls_device = wled_controls_device,
#else
	.check_fb = wled_check_fb,
#endif
};

static struct wled_light *wled_find(const char *name)
{
	struct wled_light *light;

	list_for_each_entry(light, &wled_lights, node)
		if (!strcmp(dev_name(&light->bd->dev), name))
			return light;
	return NULL;
}

static int wled_create(const struct wled_record *record)
{
	const struct backlight_properties props = {
		.type = record->type,
		.max_brightness = record->max_brightness,
		.brightness = record->brightness,
		.power = record->bl_power,
	};
	struct backlight_device *bd;
	struct wled_light *light;
	unsigned int count = 0;

	list_for_each_entry(light, &wled_lights, node)
		if (++count == WLED_MAX_LIGHTS)
			return -ENOSPC;

	/*
	 * Refuse a name that another driver uses. sysfs would refuse it too, but would log a stack
	 * dump.
	 */
	bd = backlight_device_get_by_name(record->name);
	if (bd) {
		put_device(&bd->dev);
		return -EEXIST;
	}

	light = kzalloc(sizeof(*light), GFP_KERNEL);
	if (!light)
		return -ENOMEM;
	light->actual_brightness = record->actual_brightness;
	light->power = record->bl_power;
	bd = backlight_device_register(record->name, &wled_parent->dev, light, &wled_ops, &props);
	if (IS_ERR(bd)) {
		kfree(light);
		return PTR_ERR(bd);
	}
	light->bd = bd;
	list_add_tail(&light->node, &wled_lights);
	return 0;
}

/* Stores the values that the daemon reports, and notifies user space if any has changed. */
static void wled_update(struct wled_light *light, const struct wled_record *record)
{
	struct backlight_device *bd = light->bd;
	bool changed;

	mutex_lock(&bd->ops_lock);
	changed = light->actual_brightness != record->actual_brightness;
	light->actual_brightness = record->actual_brightness;
	/*
	 * If a sysfs write is still waiting for the daemon to read it, keep the written values.
	 * They are newer than the values in the daemon's record.
	 */
	if (!light->written) {
		changed |= bd->props.brightness != record->brightness ||
			   bd->props.power != record->bl_power;
		bd->props.brightness = record->brightness;
		bd->props.power = record->bl_power;
		light->power = record->bl_power;
	}
	mutex_unlock(&bd->ops_lock);

	/*
	 * Notify user space without backlight_force_update(). That helper would also overwrite
	 * `brightness` with actual_brightness, at every step of a fade.
	 */
	if (changed) {
		kobject_uevent(&bd->dev.kobj, KOBJ_CHANGE);
		sysfs_notify(&bd->dev.kobj, NULL, "actual_brightness");
		sysfs_notify(&bd->dev.kobj, NULL, "brightness");
	}
}

static void wled_remove(struct wled_light *light)
{
	list_del(&light->node);
	backlight_device_unregister(light->bd);
	kfree(light);
}

static bool wled_valid(const struct wled_record *record)
{
	size_t length = strnlen(record->name, sizeof(record->name));

	return length && length < sizeof(record->name) &&
	       strspn(record->name, WLED_NAME_CHARS) == length &&
	       record->type >= BACKLIGHT_RAW && record->type < BACKLIGHT_TYPE_MAX &&
	       record->max_brightness <= INT_MAX &&
	       record->brightness <= record->max_brightness &&
	       record->actual_brightness <= record->max_brightness;
}

static ssize_t wled_write(struct file *file, const char __user *buf, size_t size, loff_t *pos)
{
	struct wled_record record;
	struct wled_light *light;
	int error = 0;

	if (size != sizeof(record))
		return -EINVAL;
	if (copy_from_user(&record, buf, size))
		return -EFAULT;
	if (!wled_valid(&record))
		return -EINVAL;

	mutex_lock(&wled_lights_lock);
	light = wled_find(record.name);
	/* Replace the device if max_brightness or type changes: clients read those only once. */
	if (light && (light->bd->props.max_brightness != record.max_brightness ||
		      light->bd->props.type != record.type)) {
		wled_remove(light);
		light = NULL;
	}
	if (light)
		wled_update(light, &record);
	else if (record.max_brightness)
		error = wled_create(&record);
	mutex_unlock(&wled_lights_lock);

	return error ? error : (ssize_t)size;
}

/* Fills `record` with the light's state, and clears the light's `written` flags. */
static void wled_take_record(struct wled_light *light, struct wled_record *record)
{
	struct backlight_device *bd = light->bd;

	strscpy_pad(record->name, dev_name(&bd->dev), sizeof(record->name));
	mutex_lock(&bd->ops_lock);
	record->type = bd->props.type;
	record->max_brightness = bd->props.max_brightness;
	record->brightness = bd->props.brightness;
	record->actual_brightness = light->actual_brightness;
	record->bl_power = bd->props.power;
	record->written = light->written;
	light->written = 0;
	mutex_unlock(&bd->ops_lock);
}

static ssize_t wled_read(struct file *file, char __user *buf, size_t size, loff_t *pos)
{
	struct wled_record record;
	struct wled_light *light;
	ssize_t length = 0;

	if (size < WLED_MAX_LIGHTS * sizeof(record))
		return -EINVAL;

	mutex_lock(&wled_lights_lock);
	list_for_each_entry(light, &wled_lights, node) {
		wled_take_record(light, &record);
		if (copy_to_user(buf + length, &record, sizeof(record))) {
			length = -EFAULT;
			break;
		}
		length += sizeof(record);
	}
	mutex_unlock(&wled_lights_lock);

	return length;
}

static const struct file_operations wled_fops = {
	.owner = THIS_MODULE,
	.open = nonseekable_open,
	.read = wled_read,
	.write = wled_write,
};

static struct miscdevice wled_misc = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = WLED_NAME,
	.fops = &wled_fops,
	.mode = 0600,
};

static int __init wled_init(void)
{
	int error;

	wled_parent = platform_device_register_simple(WLED_NAME, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(wled_parent))
		return PTR_ERR(wled_parent);

	error = device_create_file(&wled_parent->dev, &dev_attr_writes);
	if (!error)
		error = misc_register(&wled_misc);
	if (error)
		platform_device_unregister(wled_parent);
	return error;
}
module_init(wled_init);

static void __exit wled_exit(void)
{
	struct wled_light *light, *next;

	misc_deregister(&wled_misc);
	list_for_each_entry_safe(light, next, &wled_lights, node)
		wled_remove(light);
	/* Wake the daemon, which polls `writes`. Removing that file would not wake the daemon. */
	sysfs_notify(&wled_parent->dev.kobj, NULL, dev_attr_writes.attr.name);
	device_remove_file(&wled_parent->dev, &dev_attr_writes);
	platform_device_unregister(wled_parent);
}
module_exit(wled_exit);

MODULE_DESCRIPTION("Backlight class devices for wled-daemon");
MODULE_LICENSE("GPL");
