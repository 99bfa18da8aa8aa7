name: California home
location: {latitude: 33.7, longitude: -117.6, time_zone: UTC}
module: {watts: 330}
arrays: [{name: roof, series: 9, parallel: 2, tilt: 20, azimuth: [70, 250], power: meas_val_f}]
